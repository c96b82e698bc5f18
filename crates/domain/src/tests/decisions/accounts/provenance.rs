//! Whose an account is while its e-mail address is unconfirmed.

use crate::Policy;
use crate::accounts::{Account, AccountRef, PersonName};
use crate::internal::FieldRule;
use crate::internal::Provenance::{
    Change, ContestedChange, ContestedImport, ContestedSignUp, Import, SignUp,
};
use crate::mocks::NOW;
use crate::model::accounts::check_grantee;
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::tests::decisions::fixtures::{ann, ann_as, email, username};

fn registered() -> Account {
    Account {
        email_confirmed: false,
        admitted: false,
        username: Some(username("squatter")),
        first_name: PersonName::parse("Eve").unwrap(),
        last_name: PersonName::parse("Evans").unwrap(),
        ..ann()
    }
}

#[test]
fn a_contest_remembers_how_the_address_came() {
    for (before, after) in
        [(SignUp, ContestedSignUp), (Change, ContestedChange), (Import, ContestedImport)]
    {
        assert_eq!((before.contested(), after.contested()), (after, after));
        assert_eq!((before.is_contested(), after.is_contested()), (false, true));
    }
}

#[test]
fn an_account_is_only_registered_if_it_signed_up_and_never_got_in() {
    let lenient = Policy { require_verified_email: false, ..Policy::default() };
    let approving = Policy { require_approval: true, ..lenient.clone() };
    let usual = Policy::default();
    for (row, (account, provenance, policy, expected)) in [
        (registered(), Some(SignUp), &usual, true),
        (registered(), Some(ContestedSignUp), &usual, true),
        (registered(), None, &usual, false),
        (registered(), Some(Import), &usual, false),
        (registered(), Some(ContestedImport), &usual, false),
        (registered(), Some(Change), &usual, false),
        (registered(), Some(ContestedChange), &usual, false),
        (registered(), Some(SignUp), &lenient, false),
        (registered(), Some(SignUp), &approving, false),
        (Account { approval: None, ..registered() }, Some(SignUp), &approving, true),
        (Account { admitted: true, ..registered() }, Some(SignUp), &usual, false),
        (Account { last_login_at: Some(NOW), ..registered() }, Some(SignUp), &usual, false),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(account.is_only_registered(provenance, policy), expected, "row {row}");
    }
}

#[test]
fn a_takeover_drops_what_the_registrant_filled_in() {
    assert_eq!(registered().taken_over(Some(SignUp), &Policy::default()), ann());
}

#[test]
fn an_imported_account_keeps_its_names() {
    let expected = Account { email_confirmed: true, admitted: true, ..registered() };
    assert_eq!(registered().taken_over(None, &Policy::default()), expected);
}

#[test]
fn an_unconfirmed_address_names_nobody_for_a_grant() {
    let by_address = AccountRef::Login((&email("user1@example.com")).into());
    let by_username = AccountRef::Login((&username("squatter")).into());
    let refused = Err(FieldRule::UnconfirmedName.broken().at(""));
    for (named, email_confirmed, from, to, expected) in [
        (&by_address, false, User, Admin, refused),
        (&by_address, true, User, Admin, Ok(())),
        (&by_address, false, Admin, User, Ok(())),
        (&by_address, false, Auditor, Auditor, Ok(())),
        (&by_username, false, User, Admin, Ok(())),
        (&AccountRef::Id(ann().id), false, User, Admin, Ok(())),
    ] {
        let before = Account { email_confirmed, ..ann_as(&[from]) };
        let after = Account { email_confirmed, ..ann_as(&[to]) };
        assert_eq!(check_grantee(named, &before, &after), expected, "{named:?} {from:?} {to:?}");
    }
}
