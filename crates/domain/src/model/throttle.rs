//! How often someone may guess, and how much mail one e-mail address may get.

use chrono::TimeDelta;

use crate::model::{Error, Result, Timestamp, seconds_until};

/// Wrong passwords for one account from one IP address.
pub(crate) const PAIR: Throttle =
    Throttle { free: 10, memory: TimeDelta::days(1), longest_wait: TimeDelta::hours(1) };
/// Wrong passwords for one account from anywhere. It spares IP addresses that the owner has used.
pub(crate) const CEILING: Throttle = Throttle { free: 50, ..PAIR };
/// Wrong one-time codes. Only someone who has the password gets to guess at these.
pub(crate) const CODES: Throttle =
    Throttle { free: 10, memory: TimeDelta::days(30), longest_wait: TimeDelta::days(1) };
const FIRST_WAIT: TimeDelta = TimeDelta::seconds(30);
/// Mails of one kind to one e-mail address within [`MAIL_WINDOW`].
const MAIL_CAP: i32 = 5;
const MAIL_WINDOW: TimeDelta = TimeDelta::hours(1);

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

/// The count of mails with one more, or `None` if the cap is reached.
pub(crate) fn after_mail(sent: Option<Counter>, now: Timestamp) -> Option<Counter> {
    let sent = sent.unwrap_or(Counter { count: 0, last_at: now, expires_at: now + MAIL_WINDOW });
    (sent.count < MAIL_CAP).then(|| Counter { count: sent.count + 1, last_at: now, ..sent })
}
