use crate::model::Timestamp;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Clock: Send + Sync {
    /// The time, in whole microseconds so that it survives storage unchanged.
    fn now(&self) -> Timestamp;
}
