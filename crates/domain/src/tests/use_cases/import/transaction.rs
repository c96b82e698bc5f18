//! Beginning and finishing an import.

use serde_json::json;

use super::{import, imported, row};
use crate::Fault;
use crate::accounts::{Account, AccountId};
use crate::import::{ImportCounts, ImportedAccount};
use crate::passwords::PasswordAttempt;
use crate::tests::scene::Scene;

#[test]
fn an_import_is_one_transaction_with_one_audit_entry_and_no_mail() {
    let (_, counts, journal) = import(Scene::with(&[]), |import| import.add_account(row()));

    assert_eq!(counts, ImportCounts { accounts: 1, ..ImportCounts::default() });
    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "import user7@example.com",
            "note line 2",
            "audit import",
            "finish import",
            "commit"
        ]
    );
    assert_eq!(
        journal.details(),
        json!({"source": "users.csv", "accounts": 1, "keys": 0, "via": "cli"})
    );
}

#[test]
fn new_ids_start_above_all_that_were_ever_used_and_all_that_the_file_can_keep() {
    for (ever_used, in_file, first_new) in [
        (0, &[][..], 1),
        (90, &[3, 50], 91),
        (9, &[50, 3], 51),
        (9, &[3, (1 << 48) + 1], 10),
        (9, &[1 << 48], (1 << 48) + 1),
    ] {
        let mut scene = Scene::with(&[]);
        scene.mocks.db.imports.expect_begin().return_const(Ok(ever_used));
        let unnumbered =
            || ImportedAccount { account: Account { id: AccountId(0), ..imported() }, ..row() };
        let (_, journal) = scene.run(|d| {
            let mut import = d.begin_import(in_file.iter().copied().map(AccountId)).unwrap();
            import.add_account(unnumbered()).unwrap();
            import.add_account(unnumbered()).unwrap();
        });

        let ids = Vec::from_iter(journal.import_notes.iter().map(|note| note.account.0));
        assert_eq!(ids, [first_new, first_new + 1]);
    }
}

#[test]
fn an_import_that_is_dropped_is_undone() {
    let (outcome, journal) =
        Scene::with(&[]).run(|d| d.begin_import([].into_iter())?.add_account(row()));

    assert_eq!(outcome, Ok(()));
    journal.is_without_commit();
}

#[test]
fn an_import_goes_on_after_a_refused_row() {
    let nameless = ImportedAccount { account: Account { email: None, ..imported() }, ..row() };

    let (outcome, counts, journal) = import(Scene::with(&[]), |import| {
        import.add_account(nameless).unwrap_err();
        import.add_account(row())
    });

    assert_eq!(outcome, Ok(()));
    assert_eq!(counts, ImportCounts { accounts: 1, ..ImportCounts::default() });
    assert_eq!(journal.steps.last().unwrap(), "commit");
}

#[test]
fn a_trial_counts_like_an_import_but_neither_hashes_nor_commits() {
    let mut scene = Scene::with(&[]);
    scene.mocks.hasher.expect_hash().return_const(Err(Fault::new("a hash was spent")));
    let password = Some(PasswordAttempt::parse("plain").unwrap());

    let (outcome, counts, journal) = import(scene, |import| {
        import.take_plain_passwords();
        import.make_trial();
        import.add_account(ImportedAccount { password, ..row() })
    });

    assert_eq!(outcome, Ok(()));
    assert_eq!(counts, ImportCounts { accounts: 1, ..ImportCounts::default() });
    assert_eq!(journal.steps, ["lock governance", "import user7@example.com", "note line 2"]);
}

#[test]
fn no_import_commits_without_its_audit_entry() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));

    let (outcome, journal) = scene.run(|d| {
        let mut import = d.begin_import([].into_iter()).unwrap();
        import.add_account(row()).unwrap();
        import.finish("users.csv")
    });

    assert_eq!(outcome, Err(Fault::new("disk full").into()));
    journal.is_without_commit();
}
