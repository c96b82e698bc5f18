//! Limits on requests.

use chrono::TimeDelta;

use super::fixtures::{DAY, HOUR, MINUTE, at};
use crate::Problem;
use crate::mocks::NOW;
use crate::model::seconds_until;
use crate::rate_limits::{Allowance, RateLimit, Usage};

fn limit(requests: u32, seconds: i64) -> RateLimit {
    RateLimit { requests, window: TimeDelta::seconds(seconds) }
}

#[test]
fn a_limit_is_a_positive_number_per_unit() {
    let broken =
        || Err(Problem::rule("a number above 0 per second, minute, hour or day, as in 5/minute"));
    for (text, parsed) in [
        ("1/second", Ok(limit(1, 1))),
        ("5/minute", Ok(limit(5, MINUTE))),
        (" 5 / HOUR ", Ok(limit(5, HOUR))),
        ("4294967295/day", Ok(limit(u32::MAX, DAY))),
        ("4294967296/day", broken()),
        ("0/minute", broken()),
        ("-1/minute", broken()),
        ("5/minutes", broken()),
        ("5/week", broken()),
        ("/minute", broken()),
        ("5", broken()),
    ] {
        assert_eq!(text.parse(), parsed, "{text:?}");
    }
}

#[test]
fn a_limit_prints_with_its_unit_or_else_in_seconds() {
    for (limit, text) in [
        (RateLimit::per_minute(5), "5/minute"),
        (RateLimit::per_hour(60), "60/hour"),
        (limit(5, 90), "5 in 90 seconds"),
    ] {
        assert_eq!(limit.to_string(), text);
    }
}

#[test]
fn the_first_request_over_the_limit_waits_for_the_next_window() {
    let limit = RateLimit::per_minute(5);
    let resets_at = at(42);
    for (count, remaining, retry_after) in
        [(1, 4, None), (4, 1, None), (5, 0, None), (6, 0, Some(42)), (u32::MAX, 0, Some(42))]
    {
        let expected = Allowance { limit, remaining, resets_at, retry_after };
        assert_eq!(limit.allowance(Usage { count, resets_at }, NOW), expected, "request {count}");
    }
}

#[test]
fn a_wait_is_rounded_up_and_is_never_nothing() {
    for (milliseconds, seconds) in [(-5000, 1), (0, 1), (1, 1), (1000, 1), (1001, 2), (2000, 2)] {
        let then = NOW + TimeDelta::milliseconds(milliseconds);
        assert_eq!(seconds_until(then, NOW), seconds, "{milliseconds} ms");
    }
}
