//! The limits on wrong passwords.

use chrono::TimeDelta;
use mockall::predicate::{always, eq};

use super::{HOME, ann, failures, log_in, right_password, scene_of, wrong_password};
use crate::accounts::AccountId;
use crate::mocks::NOW;
use crate::sessions::LoginRefusal;
use crate::tests::scene::Scene;
use crate::throttle::Counter;
use crate::{Error, Fault};

fn counting(source: &'static str, counter: Counter) -> Scene {
    let mut scene = scene_of(&ann());
    scene.counters.push(("password/2", source, counter));
    scene
}

fn knowing_home(mut scene: Scene) -> Scene {
    let lookup = scene.mocks.db.throttles.expect_knows_address();
    lookup.with(eq(AccountId(2)), eq(HOME), eq(NOW)).return_const(Ok(true));
    scene
}

#[test]
fn a_first_failure_is_remembered_for_a_day() {
    let (_, journal) = log_in(scene_of(&ann()), &wrong_password());

    let first = Counter { count: 1, last_at: NOW, expires_at: NOW + TimeDelta::days(1) };
    assert_eq!(journal.counters, vec![("password/2".into(), first); 2]);
}

#[test]
fn the_tenth_guess_of_a_client_and_the_fiftieth_of_all_are_still_checked() {
    let mut scene = counting(HOME, failures(9));
    scene.counters.push(("password/2", "*", failures(49)));

    let (outcome, journal) = log_in(scene, &wrong_password());

    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "count password from 192.0.2.1: 10",
            "count password from *: 50",
            "audit login_failed",
            "commit"
        ]
    );
}

#[test]
fn the_wait_doubles_up_to_an_hour_and_costs_no_hash() {
    for (count, retry_after) in [(10, 30), (11, 60), (16, 1920), (17, 3600), (i32::MAX, 3600)] {
        let mut scene = counting(HOME, failures(count));
        scene.mocks.hasher.expect_verify().return_const(Err(Fault::new("a hash was spent")));
        let (outcome, journal) = log_in(scene, &right_password());

        assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after });
        journal.is_without_commit();
    }
}

#[test]
fn the_wait_runs_from_the_last_failure() {
    for (seconds_ago, expected) in [(29, Some(Error::Throttled { retry_after: 1 })), (30, None)] {
        let counter = Counter { last_at: NOW - TimeDelta::seconds(seconds_ago), ..failures(10) };
        let (outcome, _) = log_in(counting(HOME, counter), &right_password());
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn one_clients_wait_is_not_anothers() {
    let (outcome, _) = log_in(counting("198.51.100.7", failures(10)), &right_password());
    assert_eq!(outcome.unwrap().account.id, AccountId(2));
}

#[test]
fn the_right_password_clears_the_clients_count_but_not_that_of_all() {
    let mut scene = counting(HOME, failures(9));
    scene.counters.push(("password/2", "*", failures(49)));

    let (_, journal) = log_in(scene, &right_password());

    assert_eq!(
        journal.steps,
        [
            "lock password",
            "clear password from 192.0.2.1",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open main session",
            "keep proofs password",
            "audit login",
            "commit"
        ]
    );
}

#[test]
fn fifty_failures_from_anywhere_make_a_new_client_wait() {
    for (count, retry_after) in [(50, 30), (51, 60), (57, 3600)] {
        let (outcome, journal) = log_in(counting("*", failures(count)), &right_password());

        assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after });
        journal.is_without_commit();
    }
}

#[test]
fn the_ceiling_spares_a_client_that_the_owner_has_used() {
    let (outcome, _) = log_in(knowing_home(counting("*", failures(50))), &right_password());
    assert_eq!(outcome.unwrap().account.id, AccountId(2));
}

#[test]
fn a_familiar_client_still_waits_for_its_own_failures() {
    let (outcome, _) = log_in(knowing_home(counting(HOME, failures(10))), &right_password());
    assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after: 30 });
}

#[test]
fn a_login_makes_its_client_familiar_for_ninety_days() {
    let mut scene = scene_of(&ann());
    let remember = scene.mocks.db.throttles.expect_remember_address();
    let until = NOW + TimeDelta::days(90);
    remember.with(eq(AccountId(2)), eq(HOME), eq(until)).once().return_const(Ok(()));

    let (outcome, _) = log_in(scene, &right_password());

    assert_eq!(outcome.unwrap().account.id, AccountId(2));
}

#[test]
fn an_unknown_name_waits_like_a_known_one() {
    for (source, count) in [(HOME, 10), ("*", 50)] {
        let mut scene = Scene::with(&[]);
        scene.counters.push(("name/", source, failures(count)));
        let (outcome, journal) = log_in(scene, &wrong_password());

        assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after: 30 });
        journal.is_without_commit();
    }
}

#[test]
fn a_guess_that_others_overtook_during_its_hash_learns_nothing() {
    for login in [right_password(), wrong_password()] {
        let mut scene = counting(HOME, failures(10));
        let first_look = scene.mocks.db.throttles.expect_get().with(always(), eq(HOME), always());
        first_look.once().return_const(Ok(Some(failures(9))));
        let (outcome, journal) = log_in(scene, &login);

        assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after: 30 });
        assert_eq!(journal.steps, ["lock password"]);
    }
}
