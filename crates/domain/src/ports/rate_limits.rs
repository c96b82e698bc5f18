use chrono::TimeDelta;

use crate::model::Timestamp;
use crate::model::rate_limits::Usage;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait RateCounter: Send + Sync {
    /// Counts one request, atomically. A window opens with its first request. This cannot fail: an
    /// adapter that loses its server goes on counting by itself.
    fn hit(&self, key: &str, window: TimeDelta, now: Timestamp) -> Usage;
}
