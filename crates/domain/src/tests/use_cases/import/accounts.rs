//! Taking in one account.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{
    LAST_SOURCE_ID, after, after_an_earlier_import_of, assert_refused, import, imported, invalid,
    row,
};
use crate::accounts::{Account, AccountId, Email, Username};
use crate::import::{Import, ImportCounts, Imported, ImportedAccount};
use crate::internal::WaysLeftBehind;
use crate::mocks::{NOW, account};
use crate::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::tests::scene::Scene;
use crate::{Problem, Result};

const ONE_ACCOUNT: ImportCounts =
    ImportCounts { accounts: 1, renumbered: 0, without_password: 0, keys: 0, unchanged: 0 };
const UNCHANGED: ImportCounts = ImportCounts { accounts: 0, unchanged: 1, ..ONE_ACCOUNT };

fn row_of(account: Account) -> ImportedAccount {
    ImportedAccount { account, ..row() }
}

fn with_password(text: &str) -> ImportedAccount {
    ImportedAccount { password: Some(PasswordAttempt::parse(text).unwrap()), ..row() }
}

fn named(username: &str, id: i64) -> Account {
    Account { username: Some(Username::parse(username).unwrap()), ..account(id, User) }
}

fn adding(row: ImportedAccount) -> impl FnOnce(&mut Import) -> Result<()> {
    |import| import.add_account(row)
}

fn adding_plainly(row: ImportedAccount) -> impl FnOnce(&mut Import) -> Result<()> {
    |import| {
        import.take_plain_passwords();
        import.add_account(row)
    }
}

#[test]
fn a_row_keeps_its_id_its_uuid_and_its_hash() {
    let (_, _, journal) = import(Scene::with(&[]), adding(with_password(" $hash\n")));

    let Imported { account, source_id, line, .. } = &journal.import_notes[0];
    assert_eq!((account.0, source_id.as_deref(), *line), (7, Some("7"), 2));
    assert_eq!(journal.saved, Some(imported()));
}

#[test]
fn an_id_that_is_taken_or_out_of_range_is_replaced() {
    for (id, renumbered) in [(3, 1), (-1, 1), ((1 << 48) + 1, 1), (0, 0)] {
        let row = row_of(Account { id: AccountId(id), ..imported() });
        let (_, counts, journal) = import(Scene::with(&[&account(3, User)]), adding(row));

        assert_eq!(counts, ImportCounts { renumbered, ..ONE_ACCOUNT });
        assert_eq!(journal.saved.unwrap().id, AccountId(LAST_SOURCE_ID + 1));
        assert_eq!(journal.import_notes[0].account, AccountId(LAST_SOURCE_ID + 1));
    }
}

#[test]
fn a_row_without_a_uuid_gets_a_random_one() {
    let row = row_of(Account { uuid: Uuid::nil(), ..imported() });
    let (_, _, journal) = import(Scene::with(&[]), adding(row));
    assert_eq!(journal.saved.unwrap().uuid.get_version_num(), 4);
}

#[test]
fn an_account_gets_the_roles_that_its_row_names_and_no_others() {
    for (roles, expected) in [(vec![], "user"), (vec![Auditor.into()], "auditor")] {
        let row = ImportedAccount { roles, ..row_of(account(7, Admin)) };
        let (_, _, journal) = import(Scene::with(&[]), adding(row));
        assert_eq!(journal.saved.unwrap().role_names(), [expected]);
    }
}

#[test]
fn an_unknown_role_is_refused() {
    let mut scene = Scene::with(&[]);
    scene.roles.retain(|role| role.id != Auditor.id());
    let row = ImportedAccount { roles: vec![Auditor.into()], ..row() };

    assert_refused(scene, adding(row), Problem::UnknownRole("auditor".into()).at("roles").into());
}

#[test]
fn without_a_password_column_an_account_keeps_its_own_hash_or_is_counted() {
    for (account, without_password) in [(imported(), 0), (account(7, User), 1)] {
        let row = ImportedAccount { password: None, ..row_of(account.clone()) };
        let (_, counts, journal) = import(Scene::with(&[]), adding(row));

        assert_eq!(counts, ImportCounts { without_password, ..ONE_ACCOUNT });
        assert_eq!(journal.saved, Some(account));
    }
}

#[test]
fn a_password_that_is_no_hash_is_refused_unless_plain_ones_were_asked_for() {
    let reason = "this is not a password hash in a known format; \
                  if it is the password itself, use --plain-passwords";
    assert_refused(Scene::with(&[]), adding(with_password("plain")), invalid("password", reason));
}

#[test]
fn a_plain_password_is_hashed_in_nfc_whatever_its_length_and_a_hash_stays_one() {
    for (text, stored) in [(" e\u{301}", "hash of  \u{e9}"), ("$hash", "$hash")] {
        let (_, counts, journal) = import(Scene::with(&[]), adding_plainly(with_password(text)));

        assert_eq!(counts, ONE_ACCOUNT);
        assert_eq!(journal.saved.unwrap().password.unwrap().expose(), stored);
    }
}

#[test]
fn a_plain_password_leaves_no_trace_in_the_fingerprint() {
    let [first, second] = ["one", "another"].map(|text| {
        let (_, _, journal) = import(Scene::with(&[]), adding_plainly(with_password(text)));
        journal.import_notes[0].fingerprint.clone()
    });
    assert_eq!(first, second);
}

#[test]
fn a_damaged_or_costly_hash_is_never_taken_for_a_plain_password() {
    for problem in [HashProblem::Unsupported, HashProblem::TooCostly] {
        let mut scene = Scene::with(&[]);
        scene.mocks.hasher.expect_adopt().return_const(Err(problem));

        let reason = format!("{problem}; leave it empty, and its owner gets a password by reset");
        let expected = Problem::Rule(reason.into()).at("password").into();
        assert_refused(scene, adding_plainly(row()), expected);
    }
}

#[test]
fn a_row_needs_an_address_or_a_username() {
    let row = row_of(Account { email: None, ..imported() });
    let expected = invalid("email", "the row has neither an address nor a username");
    assert_refused(Scene::with(&[]), adding(row), expected);
}

#[test]
fn an_account_with_a_second_factor_is_refused() {
    let row = row_of(Account { totp_step: Some(1), ..imported() });
    let reason = "it has a second factor, which only a restore into an empty database keeps";
    assert_refused(Scene::with(&[]), adding(row), invalid("", reason));
}

#[test]
fn an_account_that_a_reset_would_open_without_its_provider_or_its_passkeys_is_refused() {
    let bound = WaysLeftBehind { is_bound: true, has_passkeys: false };
    let with_passkeys = WaysLeftBehind { is_bound: false, has_passkeys: true };
    for (left, what) in [
        (bound, "a binding to its identity provider"),
        (with_passkeys, "passkeys in place of a password"),
    ] {
        let row =
            ImportedAccount { password: None, ..row_of(Account { password: None, ..imported() }) };
        let reason = format!("it has {what}, which only a restore into an empty database keeps");
        assert_refused(
            Scene::with(&[]),
            |import| import.add_exported_account(row, left),
            Problem::Rule(reason.into()).at("").into(),
        );
    }
}

#[test]
fn an_account_whose_hash_needs_a_secret_is_refused() {
    let password = imported().password.map(PasswordHash::with_secret);
    let row = ImportedAccount { password: None, ..row_of(Account { password, ..imported() }) };
    let reason =
        "it has a hash that needs a secret, which only a restore into an empty database keeps";
    assert_refused(Scene::with(&[]), adding(row), invalid("", reason));
}

#[test]
fn a_row_never_merges_into_an_account_that_exists() {
    let email = Some(Email::parse("USER3@example.com").unwrap());
    let same_uuid = || invalid("uuid", "an account with this UUID already exists");
    for (account, expected) in [
        (
            Account { email, ..imported() },
            invalid("email", "USER3@example.com already belongs to account 3"),
        ),
        (named("ANN", 7), invalid("username", "ANN already belongs to account 3")),
        (Account { uuid: account(3, User).uuid, ..imported() }, same_uuid()),
        (Account { created_at: NOW - TimeDelta::days(1), ..account(3, User) }, same_uuid()),
    ] {
        assert_refused(Scene::with(&[&named("ann", 3)]), adding(row_of(account)), expected);
    }
}

#[test]
fn a_clash_within_the_file_names_the_other_line() {
    let second = |source_id: &str, account| ImportedAccount {
        line: 3,
        source_id: Some(source_id.into()),
        ..row_of(account)
    };
    for (row, expected) in [
        (second("7", account(8, User)), invalid("id", "line 2 has the same id")),
        (
            second("8", named("ANN", 8)),
            invalid("username", "ANN is also on line 2 (user7@example.com); case is ignored"),
        ),
    ] {
        assert_refused(after(row_of(named("ann", 7))), adding(row), expected);
    }
}

#[test]
fn a_row_that_the_file_repeats_is_refused() {
    let username_only = Account { email: None, ..named("ann", 7) };
    for (account, field) in [(imported(), "email"), (username_only, "username")] {
        let row = |line| ImportedAccount { line, source_id: None, ..row_of(account.clone()) };
        assert_refused(after(row(2)), adding(row(3)), invalid(field, "this row repeats line 2"));
    }
}

#[test]
fn importing_a_row_again_does_nothing_even_if_its_account_was_deleted() {
    let mut deleted = after_an_earlier_import_of(row());
    deleted.accounts.clear();
    for scene in [after_an_earlier_import_of(row()), deleted] {
        let (outcome, counts, journal) = import(scene, adding(row()));

        assert_eq!(outcome, Ok(()));
        assert_eq!(counts, UNCHANGED);
        assert_eq!(journal.steps, ["lock governance", "note line 2"]);
    }
}

#[test]
fn a_row_that_comes_again_still_stands_for_the_account_that_it_became() {
    let mut scene = after_an_earlier_import_of(row());
    scene.import_notes[0].account = AccountId(90);

    let (_, _, journal) = import(scene, adding(row()));

    let this_run = after(row()).import_notes.remove(0);
    assert_eq!(journal.import_notes, [Imported { account: AccountId(90), ..this_run }]);
}

#[test]
fn a_row_is_the_same_while_its_id_address_username_hash_and_ban_are() {
    let email = Some(Email::parse("other@example.com").unwrap());
    for (changed, expected) in [
        (ImportedAccount { source_id: Some("8".into()), ..row() }, ONE_ACCOUNT),
        (row_of(Account { email, ..imported() }), ONE_ACCOUNT),
        (row_of(named("ann", 7)), ONE_ACCOUNT),
        (with_password("$another"), ONE_ACCOUNT),
        (row_of(Account { disabled: true, ..imported() }), ONE_ACCOUNT),
        (ImportedAccount { line: 9, roles: vec![Admin.into()], ..row() }, UNCHANGED),
    ] {
        let mut scene = after_an_earlier_import_of(row());
        scene.accounts.clear();
        let (_, counts, _) = import(scene, adding(changed));
        assert_eq!(counts, expected);
    }
}

#[test]
fn an_account_that_a_restore_brought_is_left_as_it_is() {
    let since_banned = Account { disabled: true, ..imported() };

    let (_, counts, journal) = import(Scene::with(&[&since_banned]), adding(row()));

    assert_eq!(counts, UNCHANGED);
    assert_eq!(journal.steps, ["lock governance", "note line 2"]);
}
