//! The waits after wrong guesses, and the cap on mail.

use super::fixtures::{DAY, HOUR, at};
use crate::Error;
use crate::mocks::NOW;
use crate::model::throttle::{CEILING, CODES, MAIL_CAP, PAIR};
use crate::throttle::Counter;

fn counter(count: i32, last: i64, expiry: i64) -> Counter {
    Counter { count, last_at: at(last), expires_at: at(expiry) }
}

fn waiting(seconds: i64) -> crate::Result<()> {
    match seconds.unsigned_abs() {
        0 => Ok(()),
        retry_after => Err(Error::Throttled { retry_after }),
    }
}

#[test]
fn after_the_free_failures_the_wait_doubles_up_to_the_longest() {
    for (failures, waits) in [
        // From one client, from anywhere, for codes.
        (None, [0, 0, 0]),
        (Some(9), [0, 0, 0]),
        (Some(10), [30, 0, 30]),
        (Some(11), [60, 0, 60]),
        (Some(16), [1920, 0, 1920]),
        (Some(17), [HOUR, 0, 3840]),
        (Some(21), [HOUR, 0, 61_440]),
        (Some(22), [HOUR, 0, DAY]),
        (Some(49), [HOUR, 0, DAY]),
        (Some(50), [HOUR, 30, DAY]),
        (Some(51), [HOUR, 60, DAY]),
        (Some(i32::MAX), [HOUR, HOUR, DAY]),
    ] {
        let counter = failures.map(|count| counter(count, 0, DAY));
        let answers = [PAIR, CEILING, CODES].map(|throttle| throttle.check(counter, NOW));
        assert_eq!(answers, waits.map(waiting), "{failures:?}");
    }
}

#[test]
fn a_wait_runs_from_the_last_failure() {
    for (now, left) in [(100, 30), (129, 1), (130, 0), (131, 0)] {
        assert_eq!(PAIR.check(Some(counter(10, 100, DAY)), at(now)), waiting(left), "at {now}");
    }
}

#[test]
fn the_first_failure_decides_when_the_count_lapses() {
    for (throttle, memory) in [(PAIR, DAY), (CEILING, DAY), (CODES, 30 * DAY)] {
        let first = throttle.after_failure(None, NOW);
        assert_eq!(first, counter(1, 0, memory));
        assert_eq!(throttle.after_failure(Some(first), at(100)), counter(2, 100, memory));
    }
}

#[test]
fn a_count_outlasts_its_own_wait() {
    for (before, now, after) in [
        (8, DAY - 1, counter(9, DAY - 1, DAY)),
        (9, DAY - 31, counter(10, DAY - 31, DAY)),
        (9, DAY - 29, counter(10, DAY - 29, DAY + 1)),
        (i32::MAX, DAY - 1, counter(i32::MAX, DAY - 1, DAY - 1 + HOUR)),
    ] {
        assert_eq!(PAIR.after_failure(Some(counter(before, 0, DAY)), at(now)), after);
    }
}

#[test]
fn an_address_gets_five_mails_in_the_hour_from_the_first() {
    for (sent, after) in [
        (None, Some(counter(1, 100, 100 + HOUR))),
        (Some(counter(1, 0, HOUR)), Some(counter(2, 100, HOUR))),
        (Some(counter(4, 0, HOUR)), Some(counter(5, 100, HOUR))),
        (Some(counter(5, 0, HOUR)), None),
        (Some(counter(6, 0, HOUR)), None),
    ] {
        assert_eq!(MAIL_CAP.after_one_more(sent, at(100)).ok(), after, "{sent:?}");
    }
}
