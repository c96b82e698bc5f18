//! Logging in with a one-time code or a recovery code.

use chrono::TimeDelta;
use mockall::predicate::eq;

use super::{
    FRESH_CODE, ann, code, failures, guarded_ann, home, log_in, right_password, scene_of,
    with_code, wrong_password,
};
use crate::Error;
use crate::access::Dialect;
use crate::accounts::{Account, AccountId, Bar};
use crate::mocks::NOW;
use crate::secrets::Digest;
use crate::sessions::{Login, LoginRefusal};
use crate::tests::scene::Scene;
use crate::throttle::Counter;

fn after_wrong_codes(count: i32) -> Scene {
    let mut scene = scene_of(&guarded_ann());
    scene.counters.push(("otp/2", "*", failures(count)));
    scene
}

#[test]
fn every_dialect_asks_for_the_second_factor_and_audits_no_failure() {
    for &dialect in Dialect::ALL {
        let (outcome, journal) =
            scene_of(&guarded_ann()).run(|d| d.log_in(&home(dialect), dialect, &right_password()));

        assert_eq!(outcome.unwrap_err(), LoginRefusal::CodeRequired.into());
        assert_eq!(journal.steps, ["lock password", "commit"]);
    }
}

#[test]
fn a_fresh_code_signs_in_and_uses_up_its_step() {
    let (_, journal) = log_in(scene_of(&guarded_ann()), &with_code(FRESH_CODE));

    assert_eq!(
        journal.steps,
        [
            "lock password",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open main session",
            "keep proofs password one_time_code",
            "audit login",
            "commit"
        ]
    );
    assert_eq!(journal.details()["second_factor"], true);
    assert_eq!(journal.saved.unwrap().totp_step, Some(101));
}

#[test]
fn a_code_is_checked_against_the_accounts_own_secret() {
    let mut scene = scene_of(&guarded_ann());
    let check = scene.mocks.totp.expect_matching_step();
    check.with(eq(&b"seed"[..]), eq("123456"), eq(NOW)).once().return_const(102);

    let (_, journal) = log_in(scene, &with_code("123 456"));

    assert_eq!(journal.saved.unwrap().totp_step, Some(102));
}

#[test]
fn a_wrong_replayed_or_older_code_is_counted_and_audited() {
    for text in ["wrong", "100", "99"] {
        let (outcome, journal) = log_in(scene_of(&guarded_ann()), &with_code(text));

        assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongCode.into());
        assert_eq!(
            journal.steps,
            [
                "lock password",
                "try recovery code",
                "count otp from *: 1",
                "audit login_failed",
                "commit"
            ]
        );
        assert_eq!(journal.details()["reason"], "invalid_otp");
    }
}

#[test]
fn a_recovery_code_is_spent_however_it_is_typed() {
    let mut scene = scene_of(&guarded_ann());
    let digest = Digest::from_stored(hex::encode("abcdefghjkmn"));
    let spend = scene.mocks.db.recovery_codes.expect_spend();
    spend.with(eq(AccountId(2)), eq(digest)).once().return_const(Ok(true));

    let (_, journal) = log_in(scene, &with_code("ABCDEF-ghj kmn"));

    assert_eq!(
        journal.steps,
        [
            "lock password",
            "audit recovery_code_used",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open main session",
            "keep proofs password recovery_code",
            "audit login",
            "commit"
        ]
    );
    assert_eq!(journal.entries[1].details()["second_factor"], true);
    assert_eq!(journal.saved.unwrap().totp_step, Some(100));
}

#[test]
fn a_code_is_not_tried_after_a_wrong_password() {
    for text in [FRESH_CODE, "wrong"] {
        let login = Login { otp: Some(code(text)), ..wrong_password() };
        let (outcome, journal) = log_in(scene_of(&guarded_ann()), &login);

        assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
        assert_eq!(
            journal.steps,
            [
                "lock password",
                "count password from 192.0.2.1: 1",
                "count password from *: 1",
                "audit login_failed",
                "commit"
            ]
        );
    }
}

#[test]
fn a_barred_account_spends_no_recovery_code() {
    let scene = scene_of(&Account { disabled: true, ..guarded_ann() });

    let (outcome, journal) = log_in(scene, &with_code("abcdef"));

    assert_eq!(outcome.unwrap_err(), LoginRefusal::Barred(Bar::Disabled).into());
    assert_eq!(journal.steps, ["lock password", "audit login_failed", "commit"]);
}

#[test]
fn a_code_does_not_turn_on_a_factor_that_was_never_confirmed() {
    let (outcome, journal) = log_in(scene_of(&ann()), &with_code(FRESH_CODE));

    assert_eq!(outcome.unwrap().account.totp_step, None);
    assert_eq!(journal.details().get("second_factor"), None);
}

#[test]
fn without_an_authenticators_secret_only_a_recovery_code_is_tried() {
    let (outcome, journal) = log_in(Scene::with(&[&guarded_ann()]), &with_code(FRESH_CODE));

    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongCode.into());
    journal.includes(&["try recovery code", "audit login_failed", "commit"]);
}

#[test]
fn a_first_wrong_code_is_remembered_for_thirty_days() {
    let (_, journal) = log_in(scene_of(&guarded_ann()), &with_code("wrong"));

    let first = Counter { count: 1, last_at: NOW, expires_at: NOW + TimeDelta::days(30) };
    assert_eq!(journal.counters, [("otp/2".into(), first)]);
}

#[test]
fn after_ten_wrong_codes_even_the_right_one_waits_for_up_to_a_day() {
    for (count, retry_after) in [(10, 30), (11, 60), (21, 61_440), (22, 86_400)] {
        let (outcome, journal) = log_in(after_wrong_codes(count), &with_code(FRESH_CODE));

        assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after });
        assert_eq!(journal.steps, ["lock password"]);
    }
}

#[test]
fn a_right_code_clears_the_count_of_wrong_ones() {
    let (_, journal) = log_in(after_wrong_codes(9), &with_code(FRESH_CODE));
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "clear otp from *",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open main session",
            "keep proofs password one_time_code",
            "audit login",
            "commit"
        ]
    );
}

#[test]
fn the_right_password_alone_leaves_the_count_of_wrong_codes() {
    let (_, journal) = log_in(after_wrong_codes(9), &right_password());
    assert_eq!(journal.steps, ["lock password", "commit"]);
}
