use chrono::TimeDelta;
use mockall::predicate::{always, eq};

use crate::Error;
use crate::access::{Dialect, Origin};
use crate::accounts::{Account, LoginName};
use crate::mocks::{Mocks, NOW, account};
use crate::passwords::{PasswordAttempt, Verdict};
use crate::roles::BuiltInRole::User;
use crate::sessions::{Login, LoginRefusal};
use crate::throttle::Counter;

fn failed_login(mocks: Mocks) -> Error {
    let name = LoginName::parse("ann").unwrap();
    let password = PasswordAttempt::parse("guess").unwrap();
    mocks
        .build()
        .log_in(&Origin::default(), Dialect::Main, &Login { name, password, otp: None })
        .unwrap_err()
}

fn counting_one_failure() -> Mocks {
    let mut mocks = Mocks::default();
    mocks.db.throttles.expect_get().return_const(Ok(None));
    mocks
        .db
        .throttles
        .expect_put()
        .withf(|_, _, counter| counter.count == 1)
        .times(2)
        .return_const(Ok(()));
    mocks.auditing("login_failed");
    mocks
}

#[test]
fn an_unknown_account_costs_a_hash_and_a_count_like_any_other() {
    let mut mocks = counting_one_failure();
    mocks.db.accounts.expect_find().return_const(Ok(None));
    mocks.db.accounts.expect_find_locked().return_const(Ok(None));
    mocks.hasher.expect_verify().with(always(), eq(None)).once().return_const(Ok(Verdict::Wrong));
    assert_eq!(failed_login(mocks), LoginRefusal::UnknownAccount.into());
}

#[test]
fn a_password_that_was_changed_during_its_check_no_longer_signs_in() {
    let mut mocks = counting_one_failure();
    mocks.db.accounts.expect_find().return_const(Ok(Some(account(1, User))));
    mocks
        .db
        .accounts
        .expect_find_locked()
        .return_const(Ok(Some(Account { password_version: 1, ..account(1, User) })));
    mocks.hasher.expect_verify().return_const(Ok(Verdict::Right));
    assert_eq!(failed_login(mocks), LoginRefusal::WrongPassword.into());
}

#[test]
fn the_wait_doubles_up_to_an_hour_and_costs_no_hash() {
    for (count, retry_after) in [(10, 30), (11, 60), (16, 1920), (17, 3600), (i32::MAX, 3600)] {
        let mut mocks = Mocks::default();
        mocks.finding(&account(1, User));
        mocks.db.throttles.expect_get().return_const(Ok(Some(Counter {
            count,
            last_at: NOW,
            expires_at: NOW + TimeDelta::days(1),
        })));
        mocks.hasher.expect_verify().never();
        assert_eq!(failed_login(mocks), Error::Throttled { retry_after });
    }
}
