use std::num::NonZeroUsize;

use chrono::TimeDelta;
use doorward_domain::Timestamp;
use doorward_domain::rate_limits::{RateCounter, Usage};
use lru::LruCache;
use parking_lot::Mutex;

/// Keeps a bounded number of counters. When full, it forgets the client that has been quiet longest.
pub struct MemoryCounter(Mutex<LruCache<String, Usage>>);

impl MemoryCounter {
    pub fn new(capacity: NonZeroUsize) -> Self {
        // Made unbounded and then capped, so that it takes memory only as it fills.
        let mut counters = LruCache::unbounded();
        counters.resize(capacity);
        Self(Mutex::new(counters))
    }
}

impl RateCounter for MemoryCounter {
    fn hit(&self, key: &str, window: TimeDelta, now: Timestamp) -> Usage {
        let fresh = Usage { count: 0, resets_at: now + window };
        let mut counters = self.0.lock();
        let usage = counters.get_or_insert_mut_ref(key, || fresh);
        if usage.resets_at <= now {
            *usage = fresh;
        }
        usage.count = usage.count.saturating_add(1);
        *usage
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_counter_forgets_the_quietest_client() {
        let counter = MemoryCounter::new(NonZeroUsize::new(2).unwrap());
        let hit = |key| counter.hit(key, TimeDelta::hours(1), Timestamp::default()).count;
        assert_eq!(["busy", "quiet", "busy", "new", "busy", "quiet"].map(hit), [1, 1, 2, 1, 3, 1]);
        assert_eq!(counter.0.lock().len(), 2);
    }
}
