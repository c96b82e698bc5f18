use crate::model::access::{Found, Lookup};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait CredentialStore: Send + Sync {
    /// One answer per look-up, in order. Each must reflect every change that any process committed
    /// before the call: this is what makes revocation immediate.
    fn find(&self, lookups: &[Lookup]) -> Stored<Vec<Found>>;
}
