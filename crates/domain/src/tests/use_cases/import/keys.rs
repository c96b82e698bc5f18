//! Taking in one API key.

use mockall::predicate::eq;
use uuid::Uuid;

use super::{after, after_an_earlier_import_of, assert_refused, import, imported, invalid, row};
use crate::Result;
use crate::accounts::{Account, AccountId};
use crate::import::{Import, ImportCounts, Imported, ImportedAccount, ImportedKey};
use crate::keys::ApiKey;
use crate::mocks::{account, key};
use crate::roles::BuiltInRole::{Admin, User};
use crate::secrets::Digest;
use crate::tests::scene::Scene;

fn digest() -> Digest {
    Digest::from_stored("digest".into())
}

/// A key of the account in [`row`]. Its own field for the owner names someone else.
fn key_row() -> ImportedKey {
    let key = key(&account(1, Admin), Some(&["read"]));
    ImportedKey { line: 5, owner: "7".into(), key, digest: digest() }
}

fn add_key(import: &mut Import) -> Result<()> {
    import.add_key(key_row())
}

/// The note that [`key_row`] leaves.
fn note() -> Imported {
    import(after(row()), add_key).2.import_notes.remove(0)
}

#[test]
fn a_key_goes_to_the_account_that_its_owners_row_became() {
    let renumbered =
        ImportedAccount { account: Account { id: AccountId(0), ..imported() }, ..row() };

    let (_, counts, journal) = import(after(renumbered), add_key);

    assert_eq!(counts, ImportCounts { keys: 1, ..ImportCounts::default() });
    assert_eq!(
        journal.inserted_keys,
        [(ApiKey { owner: AccountId(51), ..key_row().key }, digest())]
    );
    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "insert key key",
            "note line 5",
            "audit import",
            "finish import",
            "commit"
        ]
    );
    assert_eq!(journal.details()["keys"], 1);
}

#[test]
fn a_keys_note_cannot_be_taken_for_its_owners() {
    assert_eq!(note().source_id, None);
    assert_ne!(note().fingerprint, after(row()).import_notes[0].fingerprint);
}

#[test]
fn a_key_gets_a_new_id_if_it_has_none_or_that_of_anothers_key() {
    let anothers = key(&account(3, User), None);
    for id in [Uuid::nil(), anothers.id] {
        let mut scene = after(row());
        scene.keys.push(anothers.clone());
        let row = ImportedKey { key: ApiKey { id, ..key_row().key }, ..key_row() };
        let (_, _, journal) = import(scene, |import| import.add_key(row));

        assert_eq!(journal.inserted_keys[0].0.id.get_version_num(), 4);
    }
}

#[test]
fn a_key_goes_to_no_account_that_this_file_did_not_bring() {
    for scene in [Scene::with(&[&imported()]), after_an_earlier_import_of(row())] {
        let expected = invalid("user_id", "no account with the id 7 was imported from the file");
        assert_refused(scene, add_key, expected);
    }
}

#[test]
fn the_keys_of_a_refused_row_do_not_go_to_another_row_with_its_id() {
    let work = |import: &mut Import| {
        import.refuse_keys_of("7".into());
        add_key(import)
    };
    assert_refused(after(row()), work, invalid("user_id", "a row with the id 7 was refused"));
}

#[test]
fn a_refused_row_does_not_hold_up_the_keys_of_others() {
    let (_, counts, _) = import(after(row()), |import| {
        import.refuse_keys_of("8".into());
        add_key(import)
    });
    assert_eq!(counts, ImportCounts { keys: 1, ..ImportCounts::default() });
}

#[test]
fn a_key_that_the_file_repeats_is_refused() {
    let mut scene = after(row());
    scene.import_notes.push(Imported { line: 4, ..note() });

    assert_refused(scene, add_key, invalid("key", "line 4 has the same key"));
}

#[test]
fn a_key_that_an_account_already_has_is_refused() {
    let mut scene = after(row());
    scene.mocks.db.imports.expect_has_key().with(eq(digest())).return_const(Ok(true));

    assert_refused(scene, add_key, invalid("key", "an account already has this key"));
}

#[test]
fn importing_again_brings_back_no_key_and_doubles_none() {
    let mut key_deleted = after(row());
    key_deleted.import_notes.push(Imported { run: Uuid::max(), ..note() });
    let mut owner_deleted = after(row());
    owner_deleted.accounts.clear();
    let mut restored = after(row());
    restored.keys.push(key(&imported(), None));

    for scene in [key_deleted, owner_deleted, restored] {
        let (outcome, counts, journal) = import(scene, add_key);

        assert_eq!(outcome, Ok(()));
        assert_eq!(counts, ImportCounts { unchanged: 1, ..ImportCounts::default() });
        assert_eq!(journal.steps, ["lock governance", "note line 5"]);
    }
}
