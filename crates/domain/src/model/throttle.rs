//! How often someone may guess, and how much mail may be caused.

use chrono::TimeDelta;

use crate::model::rate_limits::RateLimit;
use crate::model::{Error, Result, Timestamp, seconds_until};

/// Wrong passwords for one account from one IP address.
pub(crate) const PAIR: Throttle =
    Throttle { free: 10, memory: TimeDelta::days(1), longest_wait: TimeDelta::hours(1) };
/// Wrong passwords for one account from anywhere. It spares IP addresses that the owner has used.
pub(crate) const CEILING: Throttle = Throttle { free: 50, ..PAIR };
/// Wrong one-time codes for one account, and wrong mailed codes for one e-mail address.
pub(crate) const CODES: Throttle =
    Throttle { free: 10, memory: TimeDelta::days(30), longest_wait: TimeDelta::days(1) };
const FIRST_WAIT: TimeDelta = TimeDelta::seconds(30);
/// Mails of one kind to one e-mail address.
pub(crate) const MAIL_CAP: RateLimit = RateLimit::per_hour(5);

/// Why an account has mail sent to an e-mail address of its choosing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Errand {
    OwnAddress,
    /// As an admin, who invites people or changes their e-mail addresses.
    ForOthers,
}

impl Errand {
    pub(crate) const fn cap(self) -> RateLimit {
        match self {
            Self::OwnAddress => RateLimit::per_hour(20),
            Self::ForOthers => RateLimit::per_hour(1000),
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::OwnAddress => "own",
            Self::ForOthers => "others",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counter {
    pub count: i32,
    pub last_at: Timestamp,
    pub expires_at: Timestamp,
}

/// Makes a guesser wait, twice as long after each failure.
pub(crate) struct Throttle {
    /// The number of failures after which each attempt must wait.
    free: i32,
    /// How long after the first failure the count lapses.
    memory: TimeDelta,
    longest_wait: TimeDelta,
}

impl Throttle {
    pub(crate) fn check(&self, counter: Option<Counter>, now: Timestamp) -> Result<()> {
        match counter.and_then(|counter| self.blocked_until(counter.count, counter.last_at)) {
            Some(until) if until > now => {
                Err(Error::Throttled { retry_after: seconds_until(until, now) })
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn after_failure(&self, counter: Option<Counter>, now: Timestamp) -> Counter {
        let count = counter.map_or(1, |counter| counter.count.saturating_add(1));
        let lapses = counter.map_or(now + self.memory, |counter| counter.expires_at);
        // A count that lapsed during its own wait would cut the wait short.
        let expires_at = self.blocked_until(count, now).map_or(lapses, |until| until.max(lapses));
        Counter { count, last_at: now, expires_at }
    }

    fn blocked_until(&self, count: i32, last_at: Timestamp) -> Option<Timestamp> {
        let wait = || (FIRST_WAIT * (1 << (count - self.free).min(16))).min(self.longest_wait);
        (count >= self.free).then(|| last_at + wait())
    }
}

impl RateLimit {
    /// The count with one more, unless it has reached this limit. A window opens with its first.
    pub(crate) fn after_one_more(
        self,
        counter: Option<Counter>,
        now: Timestamp,
    ) -> Result<Counter> {
        let Counter { count, expires_at, .. } =
            counter.unwrap_or(Counter { count: 0, last_at: now, expires_at: now + self.window });
        if count.unsigned_abs() >= self.requests {
            return Err(Error::Throttled { retry_after: seconds_until(expires_at, now) });
        }
        Ok(Counter { count: count.saturating_add(1), last_at: now, expires_at })
    }
}
