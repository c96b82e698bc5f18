//! Limits on requests per IP address, counted in fixed windows.

use std::fmt;
use std::str::FromStr;

use chrono::TimeDelta;

use crate::model::{Problem, Timestamp, seconds_until};

const UNITS: [(&str, i64); 4] = [("second", 1), ("minute", 60), ("hour", 3600), ("day", 86_400)];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RateLimit {
    pub requests: u32,
    pub window: TimeDelta,
}

impl RateLimit {
    pub const fn per_minute(requests: u32) -> Self {
        Self { requests, window: TimeDelta::minutes(1) }
    }

    pub const fn per_hour(requests: u32) -> Self {
        Self { requests, window: TimeDelta::hours(1) }
    }
}

impl FromStr for RateLimit {
    type Err = Problem;

    /// Reads `5/minute` and the like.
    fn from_str(text: &str) -> Result<Self, Problem> {
        let parse = || {
            let (requests, unit) = text.split_once('/')?;
            let (_, seconds) =
                UNITS.iter().find(|(name, _)| unit.trim().eq_ignore_ascii_case(name))?;
            let requests = requests.trim().parse().ok().filter(|requests| *requests > 0)?;
            Some(Self { requests, window: TimeDelta::seconds(*seconds) })
        };
        parse().ok_or(Problem::rule(
            "a number above 0 per second, minute, hour or day, as in 5/minute",
        ))
    }
}

impl fmt::Display for RateLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS.iter().find(|(_, seconds)| *seconds == self.window.num_seconds()) {
            Some((unit, _)) => write!(f, "{}/{unit}", self.requests),
            None => write!(f, "{} in {} seconds", self.requests, self.window.num_seconds()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Usage {
    /// Requests in the current window, this one included.
    pub count: u32,
    pub resets_at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Allowance {
    pub limit: RateLimit,
    pub remaining: u32,
    pub resets_at: Timestamp,
    /// Seconds to wait, if this request is over the limit.
    pub retry_after: Option<u64>,
}

impl RateLimit {
    pub(crate) fn allowance(self, usage: Usage, now: Timestamp) -> Allowance {
        let Usage { count, resets_at } = usage;
        Allowance {
            limit: self,
            remaining: self.requests.saturating_sub(count),
            resets_at,
            retry_after: (count > self.requests).then(|| seconds_until(resets_at, now)),
        }
    }
}
