//! Counting requests against their limits.

use std::sync::Arc;

use crate::model::access::Origin;
use crate::model::accounts::AccountId;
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
        self.hit(&format!("{bucket} {}", origin.network()), limit)
    }

    /// Charges one request by `account`, from wherever it comes, to `bucket`.
    #[doc(hidden)]
    pub fn charge_account(&self, bucket: &str, limit: RateLimit, account: AccountId) -> Allowance {
        self.hit(&format!("{bucket} account {}", account.0), limit)
    }

    fn hit(&self, key: &str, limit: RateLimit) -> Allowance {
        let now = self.clock.now();
        limit.allowance(self.counter.hit(key, limit.window, now), now)
    }
}
