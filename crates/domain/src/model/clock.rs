use chrono::{DateTime, Utc};

pub type Timestamp = DateTime<Utc>;

/// Rounded up, so that a client which waits this long has waited long enough.
pub(crate) fn seconds_until(then: Timestamp, now: Timestamp) -> u64 {
    (then - now).num_milliseconds().max(1).unsigned_abs().div_ceil(1000)
}
