//! Summing up the log.

use chrono::NaiveDate;

use crate::audit::{Action, DailyActivity, Tally};

fn day(number: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(2027, 1, number).unwrap()
}

fn tally(number: u32, action: &str, count: u64) -> Tally {
    Tally { day: day(number), action: action.into(), count }
}

#[test]
fn only_failures_denials_and_reuse_are_security_events() {
    let names = Action::ALL.iter().map(|action| action.name()).chain(["from_a_later_release"]);
    assert_eq!(
        Vec::from_iter(names.filter(|name| tally(1, name, 1).is_security_event())),
        [
            "login_failed",
            "access_denied",
            "password_check_failed",
            "otp_check_failed",
            "refresh_token_reused"
        ]
    );
}

#[test]
fn a_days_activity_counts_its_own_sign_ups_logins_and_failures() {
    let tallies = [
        tally(1, "register", 1),
        tally(1, "login", 2),
        tally(1, "login", 4),
        tally(1, "login_failed", 8),
        tally(1, "user_created", 16),
        tally(1, "access_denied", 32),
        tally(2, "login", 64),
    ];
    for (number, sign_ups, logins, failures) in [(1, 1, 6, 8), (2, 0, 64, 0), (3, 0, 0, 0)] {
        let day = day(number);
        let expected = DailyActivity { day, sign_ups, logins, failures };
        assert_eq!(DailyActivity::on(day, &tallies), expected);
    }
}
