//! Counting requests against their limits.

use std::sync::Arc;

use crate::model::access::Origin;
use crate::model::rate_limits::{Allowance, RateLimit};
use crate::ports::clock::Clock;
use crate::ports::rate_limits::RateCounter;

pub struct RateLimiter {
    counter: Arc<dyn RateCounter>,
    clock: Arc<dyn Clock>,
}

impl RateLimiter {
    pub fn new(counter: Arc<dyn RateCounter>, clock: Arc<dyn Clock>) -> Self {
        Self { counter, clock }
    }

    /// Charges one request from `origin` to `bucket`.
    pub fn charge(&self, bucket: &str, limit: RateLimit, origin: &Origin) -> Allowance {
        let now = self.clock.now();
        let key = format!("{bucket} {}", origin.network());
        limit.allowance(self.counter.hit(&key, limit.window, now), now)
    }
}
