//! Fields that a client was shown and sends back: each change is applied or refused.

use crate::access::Denial;
use crate::accounts::Account;
use crate::internal::{ShownFields, Statement};
use crate::mocks::{role, signed_in};
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::RoleChoice;
use crate::tests::decisions::fixtures::{admin, ann, ann_as};
use crate::{Error, Result};

fn unverified() -> Account {
    Account { email_confirmed: false, admitted: false, ..ann() }
}

fn verified(verified: bool) -> ShownFields {
    ShownFields { verified: Some(verified), ..ShownFields::default() }
}

fn saying(statement: Statement) -> ShownFields {
    ShownFields { read_only: vec![("field", statement)], ..ShownFields::default() }
}

fn apply(shown: &ShownFields, before: &Account, by: &Account) -> Result<Account> {
    let mut account = before.clone();
    shown.apply_verification(&mut account, before, &signed_in(by))?;
    shown.check_read_only(before, &account)?;
    Ok(account)
}

/// The roles of an admin for whom a client sends this list and this single role.
fn roles(listed: Option<BuiltInRole>, single: Option<BuiltInRole>) -> Result<Account> {
    let single = single.map(|it| RoleChoice::Single { role: it.into(), known: BuiltInRole::ALL });
    let listed = listed.map(|it| RoleChoice::Ids(vec![it.id()]));
    let all = Vec::from_iter(BuiltInRole::ALL.iter().copied().map(role));
    let shown = ShownFields { role: single, ..ShownFields::default() };
    Ok(Account { roles: shown.roles(listed.as_ref(), &all, &ann_as(&[Admin]))?, ..ann() })
}

#[test]
fn the_role_field_that_changed_is_applied() {
    for (listed, single, expected) in [
        (Some(Admin), Some(Admin), Admin),
        (Some(User), None, User),
        (None, Some(User), User),
        (Some(Admin), Some(User), User),
        (Some(User), Some(User), User),
    ] {
        assert_eq!(roles(listed, single), Ok(ann_as(&[expected])), "{listed:?} {single:?}");
    }
}

#[test]
fn a_changed_list_that_contradicts_the_single_role_is_refused() {
    for single in [Admin, Auditor] {
        assert!(matches!(roles(Some(User), Some(single)), Err(Error::Invalid(_))), "{single:?}");
    }
}

#[test]
fn fields_that_come_back_as_they_were_shown_change_nothing() {
    let barred = Account { disabled: true, approval: None, ..unverified() };
    for (account, is_so) in [(ann(), true), (barred, false)] {
        let read_only = vec![
            ("status", Statement::Active(is_so)),
            ("is_approved", Statement::Approved(is_so)),
            ("is_superuser", Statement::NoAdmin),
            ("roles", Statement::RolesWithin(vec!["user".into()])),
        ];
        let shown = ShownFields { read_only, ..verified(is_so) };
        assert_eq!(apply(&shown, &account, &account), Ok(account));
    }
}

#[test]
fn a_change_that_cannot_be_applied_is_refused() {
    for (shown, before) in [
        (saying(Statement::Active(false)), ann()),
        (saying(Statement::Active(true)), Account { disabled: true, ..ann() }),
        (saying(Statement::Approved(false)), ann()),
        (saying(Statement::Approved(true)), Account { approval: None, ..ann() }),
        (saying(Statement::NoAdmin), ann_as(&[Admin])),
        (saying(Statement::RolesWithin(vec!["user".into()])), ann_as(&[User, Auditor])),
        (verified(false), ann()),
        (verified(true), Account { email: None, ..unverified() }),
    ] {
        assert!(matches!(apply(&shown, &before, &admin()), Err(Error::Invalid(_))), "{shown:?}");
    }
}

#[test]
fn a_status_may_agree_with_a_ban_in_the_same_request() {
    let shown = saying(Statement::Active(false));
    let banned = Account { disabled: true, ..ann() };
    assert_eq!(shown.check_read_only(&ann(), &banned), Ok(()));
}

#[test]
fn an_address_that_an_admin_marks_as_verified_admits_its_account() {
    assert_eq!(apply(&verified(true), &unverified(), &admin()), Ok(ann()));
}

#[test]
fn nobody_marks_their_own_address_as_verified() {
    let own = Account { email_confirmed: false, ..admin() };
    assert_eq!(apply(&verified(true), &own, &own), Err(Denial::OwnAccount.into()));
}
