//! Passwords that the owner did not choose, which expire in strict mode.

use chrono::TimeDelta;

use super::{FRESH_CODE, guarded_ann, log_in, scene_of, with_code, wrong_password};
use crate::accounts::{Account, AccountChanges};
use crate::internal::Requirement;
use crate::mocks::NOW;
use crate::sessions::LoginRefusal;
use crate::tests::fixtures::{proved, strict, two_factors};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ANN, admin, ann, new_password};

const DAY: TimeDelta = TimeDelta::days(1);

fn made(ago: TimeDelta, must_change_password: bool) -> Scene {
    scene_of(&Account { created_at: NOW - ago, must_change_password, ..guarded_ann() })
}

#[test]
fn a_first_password_stops_working_after_a_day_and_that_is_audited() {
    let (outcome, journal) = log_in(made(DAY, true).under(strict()), &with_code(FRESH_CODE));

    assert_eq!(outcome.unwrap_err(), Requirement::OwnPassword.unmet().into());
    assert_eq!(journal.steps, ["lock password", "audit login_failed", "commit"]);
}

#[test]
fn a_password_works_if_it_is_younger_or_the_owners_own_or_the_mode_is_not_strict() {
    for scene in [
        made(DAY - TimeDelta::seconds(1), true).under(strict()),
        made(DAY * 365, false).under(strict()),
        made(DAY * 365, true),
    ] {
        assert_eq!(log_in(scene, &with_code(FRESH_CODE)).0.err(), None);
    }
}

#[test]
fn the_day_runs_from_when_the_password_was_set() {
    let mut scene = made(DAY * 365, true).under(strict());
    scene.later.history.expect_password_issued_at().return_const(Ok(Some(NOW)));
    assert_eq!(log_in(scene, &with_code(FRESH_CODE)).0.err(), None);
}

#[test]
fn a_guesser_does_not_learn_that_it_has_expired() {
    let (outcome, _) = log_in(made(DAY, true).under(strict()), &wrong_password());
    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
}

#[test]
fn a_password_that_an_admin_sets_is_a_first_one_from_now() {
    let changes = AccountChanges { password: Some(new_password()), ..AccountChanges::default() };
    let caller = proved(&admin(), two_factors(0));

    let (outcome, journal) = Scene::with(&[&admin(), &ann()])
        .under(strict())
        .run(|d| d.update_account(&caller, &ANN.into(), changes));

    assert!(outcome.unwrap().must_change_password);
    journal.includes(&["note first password", "commit"]);
}
