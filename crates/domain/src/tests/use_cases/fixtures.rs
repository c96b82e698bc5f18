//! The people and things that the tests of use cases share.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Dialect, Origin};
use crate::accounts::{Account, AccountId, AccountRef, Email};
use crate::links::{Link, Purpose};
use crate::mocks::{NOW, account};
use crate::passwords::{Password, PasswordAttempt, PasswordHash};
use crate::roles::BuiltInRole::{Admin, User};
use crate::roles::{PermissionName, Role, RoleId, RoleName};
use crate::tests::scene::{Journal, RIGHT_PASSWORD};
use crate::throttle::Counter;

pub(super) const ADMIN: AccountRef = AccountRef::Id(AccountId(1));
pub(super) const ANN: AccountRef = AccountRef::Id(AccountId(2));
pub(super) const CUSTOM_ROLE: RoleId = RoleId(4);

pub(super) fn admin() -> Account {
    account(1, Admin)
}

pub(super) fn ann() -> Account {
    account(2, User)
}

/// Ann as she is between registering and using her link.
pub(super) fn unverified_ann() -> Account {
    Account { email_confirmed: false, admitted: false, ..ann() }
}

/// Ann with a second factor, whose last code was for time step 10.
pub(super) fn enrolled_ann() -> Account {
    Account { totp_step: Some(10), ..ann() }
}

pub(super) fn permission_names(names: &[&str]) -> Vec<PermissionName> {
    names.iter().map(|name| PermissionName::parse(name).unwrap()).collect()
}

pub(super) fn custom_role(permissions: &[&str]) -> Role {
    Role {
        id: CUSTOM_ROLE,
        name: RoleName::parse("custom").unwrap(),
        description: Default::default(),
        permissions: permission_names(permissions),
    }
}

/// Someone whose only role has these permissions.
pub(super) fn moderator(permissions: &[&str]) -> Account {
    let name = RoleName::parse("moderator").unwrap();
    let role = Role { id: RoleId(5), name, ..custom_role(permissions) };
    Account { roles: vec![role], ..account(3, User) }
}

pub(super) fn origin() -> Origin {
    Origin::new(Dialect::Main, Some([192, 0, 2, 1].into()), None)
}

pub(super) fn email(text: &str) -> Email {
    Email::parse(text).unwrap()
}

pub(super) fn password(text: &str) -> Password {
    Password::parse(text).unwrap()
}

pub(super) fn new_password() -> Password {
    password("an uncommon one")
}

pub(super) fn hash_of_new_password() -> Option<PasswordHash> {
    Some(PasswordHash::from_stored("hash of an uncommon one".into()))
}

pub(super) fn right_password() -> PasswordAttempt {
    PasswordAttempt::parse(RIGHT_PASSWORD).unwrap()
}

/// The steps that follow the check of a right password, which commits by itself.
#[track_caller]
pub(super) fn after_password_check(journal: &Journal) -> &[String] {
    assert_eq!(journal.steps[..2], ["lock password", "commit"]);
    &journal.steps[2..]
}

/// A count that last rose this moment.
pub(super) fn counter(count: i32) -> Counter {
    Counter { count, last_at: NOW, expires_at: NOW + TimeDelta::hours(1) }
}

/// One of Ann's links.
pub(super) fn link(id: u128, purpose: Purpose) -> Link {
    let expires_at = NOW + TimeDelta::days(4);
    Link { id: Uuid::from_u128(id), account: ann().id, purpose, expires_at }
}

/// One link of each kind, numbered from 1 in the order of [`Purpose`].
pub(super) fn anns_links() -> Vec<Link> {
    let to = email("next@example.com");
    vec![
        link(1, Purpose::Verify(email("user2@example.com"))),
        link(2, Purpose::ChangeAddress { to, session: Uuid::from_u128(77) }),
        link(3, Purpose::Reset(email("user2@example.com"))),
        link(4, Purpose::AdminReset { issuer: admin().id }),
    ]
}
