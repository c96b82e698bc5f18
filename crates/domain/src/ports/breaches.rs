use crate::model::passwords::Password;

/// A service that knows which passwords have leaked.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait BreachedPasswords: Send + Sync {
    /// `None` if the service is away. It soon gives up, and sends only the start of a hash.
    fn includes(&self, password: &Password) -> Option<bool>;
}
