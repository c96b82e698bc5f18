//! Making the first admin, from settings or by a one-time link.

use crate::access::{Presented, Reason};
use crate::accounts::Account;
use crate::mocks::NOW;
use crate::storage::StoreError;
use crate::tests::fixtures::closed;
use crate::tests::scene::{Journal, Scene, encrypted};
use crate::tests::use_cases::fixtures::{
    admin, ann, email, hash_of_new_password, new_password, origin, password,
};
use crate::{Fault, Problem, Refusal, Result};

const BOSS: &str = "boss@example.com";
const CODE: &str = "the code";

fn stored_link(code: &str, seconds_left: i64) -> String {
    format!("{} {}", NOW.timestamp() + seconds_left, hex::encode(code))
}

fn with_link(code: &str, seconds_left: i64, accounts: &[&Account]) -> Scene {
    let secrets = vec![("first-admin-link".into(), stored_link(code, seconds_left))];
    Scene { secrets, ..Scene::with(accounts) }
}

fn seed(scene: Scene) -> (Result<Option<Account>>, Journal) {
    scene.run(|d| d.first_admin().seed(email(BOSS), || Ok(new_password())))
}

fn create(scene: Scene) -> (Result<Account>, Journal) {
    scene.run(|d| d.first_admin().create_by_link(&origin(), CODE, email(BOSS), &new_password()))
}

#[track_caller]
fn assert_is_the_admin(account: &Account) {
    assert_eq!(
        (account.role_names(), account.confirmed_email()),
        (vec!["admin"], Some(&email(BOSS)))
    );
    assert_eq!((&account.password, account.admitted), (&hash_of_new_password(), true));
}

#[test]
fn settings_make_an_admin_in_a_new_database_even_if_sign_up_is_closed() {
    let (outcome, journal) = seed(Scene::with(&[]).under(closed()));

    assert_is_the_admin(&outcome.unwrap().unwrap());
    assert_eq!(
        journal.steps,
        ["lock governance", "insert boss@example.com", "audit user_created", "commit"]
    );
}

#[test]
fn settings_are_not_even_read_once_the_database_has_had_an_account() {
    let mut scene = Scene::with(&[]);
    scene.later.history.expect_has_had_accounts().return_const(Ok(true));

    let (outcome, journal) =
        scene.run(|d| d.first_admin().seed(email(BOSS), || Err(Fault::new("it was read").into())));

    assert_eq!(outcome, Ok(None));
    journal.is_without_commit();
}

#[test]
fn a_rehearsal_judges_the_password_and_makes_nobody() {
    for (chosen, is_taken) in [(new_password(), true), (password(BOSS), false)] {
        let mut scene = Scene::with(&[]);
        scene.mocks.policy.reject_common_passwords = true;

        let (outcome, journal) = scene.run(|d| {
            assert_eq!(d.first_admin().would_seed(), Ok(true));
            d.first_admin().rehearse(email(BOSS), &chosen)
        });

        assert_eq!(outcome.is_ok(), is_taken);
        journal.is_without_commit();
    }
}

#[test]
fn of_two_instances_that_start_together_the_later_makes_no_admin() {
    let mut scene = Scene::with(&[&admin()]);
    scene.later.history.expect_has_had_accounts().once().return_const(Ok(false));

    let (outcome, journal) = seed(scene);

    assert_eq!(outcome, Ok(None));
    journal.lacks("insert");
}

#[test]
fn a_database_that_keeps_no_history_is_not_seeded() {
    let (outcome, _) = Scene::with(&[])
        .run_without_later_stores(|d| d.first_admin().seed(email(BOSS), || Ok(new_password())));
    assert_eq!(outcome, Ok(None));
}

#[test]
fn an_admin_is_missing_until_there_is_one_even_a_banned_one() {
    for (account, expected) in
        [(ann(), true), (admin(), false), (Account { disabled: true, ..admin() }, false)]
    {
        assert_eq!(Scene::with(&[&account]).run(|d| d.first_admin().is_missing()).0, Ok(expected));
    }
}

#[test]
fn a_link_lasts_fifteen_minutes_and_only_its_digest_is_kept() {
    let (code, journal) = Scene::with(&[]).run(|d| d.first_admin().offer_link());

    let kept = encrypted(stored_link(code.unwrap().expose(), 15 * 60).as_bytes());
    assert_eq!(journal.secrets, [("first-admin-link".into(), kept)]);
}

#[test]
fn checking_the_link_does_not_spend_it() {
    let (outcome, journal) = with_link(CODE, 1, &[]).run(|d| d.first_admin().check_link(CODE));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn the_link_makes_an_admin_and_is_spent() {
    let (outcome, journal) = create(with_link(CODE, 1, &[&ann()]));

    assert_is_the_admin(&outcome.unwrap());
    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "delete secret first-admin-link",
            "insert boss@example.com",
            "audit user_created",
            "commit"
        ]
    );
}

#[test]
fn a_link_is_dead_if_it_is_wrong_or_expired_or_there_is_an_admin() {
    for (scene, reason) in [
        (Scene::with(&[]), Reason::Revoked),
        (with_link("another code", 1, &[]), Reason::Revoked),
        (with_link(CODE, 0, &[]), Reason::Expired),
        (with_link(CODE, 1, &[&admin()]), Reason::Revoked),
    ] {
        let (outcome, journal) = create(scene);

        assert_eq!(outcome, Err(Presented::VerifyLink.rejected(reason)));
        journal.is_without_commit();
    }
}

#[test]
fn a_link_that_was_used_while_the_password_was_hashed_does_not_work_again() {
    let mut scene = Scene::with(&[]);
    let link = encrypted(stored_link(CODE, 1).as_bytes());
    scene.mocks.db.secrets.expect_get().once().return_const(Ok(Some(link)));

    assert_eq!(create(scene).0, Err(Presented::VerifyLink.rejected(Reason::Revoked)));
}

#[test]
fn the_link_promotes_no_account() {
    let mut scene = with_link(CODE, 1, &[&Account { email: Some(email(BOSS)), ..ann() }]);
    scene
        .mocks
        .db
        .accounts
        .expect_insert()
        .return_const(Err(StoreError::Taken(Refusal::EmailTaken)));

    let (outcome, journal) = create(scene);

    assert_eq!(outcome, Err(Refusal::EmailTaken.into()));
    journal.is_without_commit();
}

#[test]
fn a_guessable_password_does_not_spend_the_link() {
    let (outcome, journal) = with_link(CODE, 1, &[])
        .run(|d| d.first_admin().create_by_link(&origin(), CODE, email(BOSS), &password(BOSS)));

    assert_eq!(outcome, Err(Problem::CommonPassword.at("password").into()));
    journal.is_without_commit();
}
