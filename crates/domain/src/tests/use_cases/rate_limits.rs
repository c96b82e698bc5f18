//! Charging requests to their limits.

use std::sync::Arc;

use chrono::TimeDelta;
use mockall::predicate::eq;

use crate::Timestamp;
use crate::access::{Dialect, Origin};
use crate::accounts::AccountId;
use crate::mocks::NOW;
use crate::ports::clock::MockClock;
use crate::rate_limits::{Allowance, MockRateCounter, RateLimit, RateLimiter, Usage};

const LIMIT: RateLimit = RateLimit::per_minute(5);

/// Charges a login from `address`, which must be counted once, and under `key`.
fn charge(address: Option<&str>, key: &'static str, usage: Usage) -> Allowance {
    let mut clock = MockClock::new();
    clock.expect_now().return_const(NOW);
    let mut counter = MockRateCounter::new();
    let hit = counter.expect_hit().with(eq(key), eq(TimeDelta::minutes(1)), eq(NOW));
    hit.once().return_const(usage);
    let origin = Origin::new(Dialect::Main, address.map(|text| text.parse().unwrap()), None);
    RateLimiter::new(Arc::new(counter), Arc::new(clock)).charge("login", LIMIT, &origin)
}

fn allowance_at(count: u32, resets_at: Timestamp) -> Allowance {
    charge(Some("192.0.2.1"), "login 192.0.2.1", Usage { count, resets_at })
}

#[test]
fn requests_up_to_the_limit_pass_and_learn_how_many_are_left() {
    let resets_at = NOW + TimeDelta::seconds(40);
    for (count, remaining) in [(1, 4), (5, 0)] {
        let expected = Allowance { limit: LIMIT, remaining, resets_at, retry_after: None };
        assert_eq!(allowance_at(count, resets_at), expected);
    }
}

#[test]
fn a_request_over_the_limit_waits_out_the_window_in_whole_seconds() {
    for (count, milliseconds, seconds) in [(6, 40_000, 40), (6, 40_001, 41), (u32::MAX, 0, 1)] {
        let resets_at = NOW + TimeDelta::milliseconds(milliseconds);
        let expected =
            Allowance { limit: LIMIT, remaining: 0, resets_at, retry_after: Some(seconds) };
        assert_eq!(allowance_at(count, resets_at), expected);
    }
}

#[test]
fn a_client_is_its_address_or_its_ipv6_network() {
    for (address, key) in [
        (Some("192.0.2.1"), "login 192.0.2.1"),
        (Some("::ffff:192.0.2.1"), "login 192.0.2.1"),
        (Some("2001:db8:1:2:3:4:5:6"), "login 2001:db8:1:2::/64"),
        (None, "login local"),
    ] {
        assert_eq!(charge(address, key, Usage { count: 1, resets_at: NOW }).remaining, 4);
    }
}

#[test]
fn an_account_is_counted_under_its_id_and_no_ip_address() {
    let mut clock = MockClock::new();
    clock.expect_now().return_const(NOW);
    let mut counter = MockRateCounter::new();
    let hit = counter.expect_hit().with(eq("api account 7"), eq(TimeDelta::minutes(1)), eq(NOW));
    hit.once().return_const(Usage { count: 2, resets_at: NOW });
    let limiter = RateLimiter::new(Arc::new(counter), Arc::new(clock));

    assert_eq!(limiter.charge_account("api", LIMIT, AccountId(7)).remaining, 3);
}
