//! Taking in accounts and keys from another system.

mod accounts;
mod intake;
mod keys;
mod rights;
mod transaction;

use uuid::Uuid;

use crate::accounts::{Account, AccountId};
use crate::import::{Import, ImportCounts, ImportedAccount};
use crate::mocks::account;
use crate::passwords::{PasswordAttempt, PasswordHash};
use crate::roles::BuiltInRole::User;
use crate::tests::scene::{Journal, Scene};
use crate::{Error, Problem, Result};

/// The largest id in the file.
const LAST_SOURCE_ID: i64 = 50;

/// The account of [`row`], as an import saves it.
fn imported() -> Account {
    Account { password: Some(PasswordHash::from_stored("$hash".into())), ..account(7, User) }
}

fn row() -> ImportedAccount {
    ImportedAccount {
        line: 2,
        source_id: Some("7".into()),
        account: Account { password: None, roles: Vec::new(), ..imported() },
        roles: Vec::new(),
        password: Some(PasswordAttempt::parse("$hash").unwrap()),
    }
}

/// Runs `work` in an import, and finishes that whatever became of the rows.
fn import(
    scene: Scene,
    work: impl FnOnce(&mut Import) -> Result<()>,
) -> (Result<()>, ImportCounts, Journal) {
    let ((outcome, counts), journal) = scene.run(|d| {
        let mut import = d.begin_import([7, LAST_SOURCE_ID].map(AccountId).into_iter()).unwrap();
        (work(&mut import), import.finish("users.csv").unwrap())
    });
    (outcome, counts, journal)
}

/// Asserts that the row which `work` adds is refused so, and has changed nothing.
#[track_caller]
fn assert_refused(scene: Scene, work: impl FnOnce(&mut Import) -> Result<()>, expected: Error) {
    let (outcome, counts, journal) = import(scene, work);
    assert_eq!(outcome, Err(expected));
    assert_eq!(counts, ImportCounts::default());
    assert_eq!(journal.steps, ["lock governance"]);
}

fn invalid(field: &str, reason: &'static str) -> Error {
    Problem::rule(reason).at(field).into()
}

/// The database as the next line of the same file finds it. In a scene, every import draws the same
/// id for its run.
fn after(row: ImportedAccount) -> Scene {
    let (outcome, _, journal) = import(Scene::with(&[]), |import| import.add_account(row));
    outcome.unwrap();
    let mut scene = Scene::with(&[&journal.saved.unwrap()]);
    scene.import_notes = journal.import_notes;
    scene
}

/// The database as a later import finds it.
fn after_an_earlier_import_of(row: ImportedAccount) -> Scene {
    let mut scene = after(row);
    scene.import_notes[0].run = Uuid::max();
    scene
}
