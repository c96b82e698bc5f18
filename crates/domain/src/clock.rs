use chrono::{DateTime, Utc};

pub type Timestamp = DateTime<Utc>;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Clock: Send + Sync {
    /// The time, in whole microseconds so that it survives storage unchanged.
    fn now(&self) -> Timestamp;
}

/// Rounded up, so that a client which waits this long has waited long enough.
pub(crate) fn seconds_until(then: Timestamp, now: Timestamp) -> u64 {
    (then - now).num_milliseconds().max(1).unsigned_abs().div_ceil(1000)
}
