//! The server's secret key, and randomness.

use mockall::predicate::eq;
use serde_json::json;

use crate::tests::scene::{Journal, Scene, encrypted};
use crate::{Doorward, Error, Fault, Result};

/// A database that has been started before.
pub(super) fn used_database() -> Scene {
    let mut scene = Scene::with(&[]);
    scene.secrets.push(("canary".into(), "canary".into()));
    scene
}

pub(super) fn under_another_key(mut scene: Scene) -> Scene {
    scene.mocks.vault.expect_decrypt().returning(|_, _| None);
    scene
}

pub(super) fn key_does_not_fit() -> Error {
    let advice = "restore the key that it was used with, or list that key in PREVIOUS_SECRET_KEYS";
    Fault::new(format!("SECRET_KEY does not fit this database; {advice}")).into()
}

fn accept_restore(scene: Scene) -> (Result<()>, Journal) {
    scene.run(|d| d.accept_restore(&*d.ports.database.begin().unwrap(), "all.jsonl"))
}

#[test]
fn a_new_database_is_tied_to_the_key() {
    let (outcome, journal) = Scene::with(&[]).run(Doorward::check_secret_key);

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["lock secrets", "keep secret canary", "commit"]);
    assert_eq!(journal.secrets, [("canary".into(), encrypted(b"canary"))]);
}

#[test]
fn a_key_that_fits_is_accepted_without_a_write() {
    let (outcome, journal) = used_database().run(Doorward::check_secret_key);

    assert_eq!(outcome, Ok(()));
    journal.is_without_commit();
}

#[test]
fn a_key_that_does_not_fit_is_refused() {
    let (outcome, journal) = under_another_key(used_database()).run(Doorward::check_secret_key);

    assert_eq!(outcome, Err(key_does_not_fit()));
    journal.is_without_commit();
}

#[test]
fn of_two_instances_that_start_at_once_the_second_must_fit_the_first() {
    for (mut scene, expected, steps) in [
        (used_database(), Ok(()), &["lock secrets", "commit"][..]),
        (under_another_key(used_database()), Err(key_does_not_fit()), &["lock secrets"]),
    ] {
        scene.mocks.db.secrets.expect_get().with(eq("canary")).once().return_const(Ok(None));
        let (outcome, journal) = scene.run(Doorward::check_secret_key);

        assert_eq!(outcome, expected);
        assert_eq!(journal.steps, steps);
    }
}

#[test]
fn a_restore_is_audited_in_the_callers_transaction() {
    for export in [used_database(), Scene::with(&[])] {
        let (outcome, journal) = accept_restore(export);

        assert_eq!(outcome, Ok(()));
        assert_eq!(journal.steps, ["audit restore"]);
        assert_eq!(journal.details(), json!({"source": "all.jsonl", "via": "cli"}));
    }
}

#[test]
fn an_export_made_under_another_key_is_not_restored() {
    let (outcome, journal) = accept_restore(under_another_key(used_database()));

    let reason = "this export was made under another SECRET_KEY; set that key and import it again";
    assert_eq!(outcome, Err(Fault::new(reason).into()));
    assert_eq!(journal.entries, []);
}

#[test]
fn random_bytes_are_the_generators_and_random_text_is_their_url_safe_form() {
    const BYTES: [u8; 4] = [0xfb, 0xff, 0xfe, 0x00];
    let mut scene = Scene::with(&[]);
    scene.mocks.random.expect_fill().returning(|bytes| {
        bytes.copy_from_slice(&BYTES);
        Ok(())
    });

    let ((bytes, text), _) = scene.run(|d| (d.random_bytes(), d.random_text::<4>()));

    assert_eq!(bytes, Ok(BYTES));
    assert_eq!(text, Ok("-__-AA".into()));
}

#[test]
fn a_generator_that_fails_yields_nothing() {
    let mut scene = Scene::with(&[]);
    scene.mocks.random.expect_fill().return_const(Err(Fault::new("no entropy")));

    let ((bytes, text), _) = scene.run(|d| (d.random_bytes::<4>(), d.random_text::<4>()));

    assert_eq!(bytes, Err(Fault::new("no entropy")));
    assert_eq!(text, Err(Fault::new("no entropy")));
}
