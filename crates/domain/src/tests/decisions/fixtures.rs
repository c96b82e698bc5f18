//! What the tables share beyond [`crate::mocks`].

use chrono::TimeDelta;

use crate::accounts::{Account, Email, Username};
use crate::mocks::{NOW, account, role};
use crate::roles::{BuiltInRole, Description, PermissionName, Role, RoleId, RoleName};
use crate::{Problem, Timestamp};

pub(super) const MINUTE: i64 = 60;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

/// So many seconds after [`NOW`].
pub(super) fn at(seconds: i64) -> Timestamp {
    NOW + TimeDelta::seconds(seconds)
}

pub(super) fn email(text: &str) -> Email {
    Email::parse(text).unwrap()
}

pub(super) fn username(text: &str) -> Username {
    Username::parse(text).unwrap()
}

pub(super) fn permissions(names: &[&str]) -> Vec<PermissionName> {
    names.iter().map(|name| PermissionName::parse(name).unwrap()).collect()
}

/// A role of the operator's own, named `staff`, with the id 4.
pub(super) fn staff(granted: &[&str]) -> Role {
    Role {
        id: RoleId(4),
        name: RoleName::parse("staff").unwrap(),
        description: Description::default(),
        permissions: permissions(granted),
    }
}

/// An ordinary account, with the address `user1@example.com`.
pub(super) fn ann() -> Account {
    account(1, BuiltInRole::User)
}

/// [`ann`] with other roles.
pub(super) fn ann_as(roles: &[BuiltInRole]) -> Account {
    Account { roles: roles.iter().copied().map(role).collect(), ..ann() }
}

/// [`ann`] after `change`.
pub(super) fn ann_after(change: impl FnOnce(&mut Account)) -> Account {
    let mut account = ann();
    change(&mut account);
    account
}

/// The account with the id 2, which holds these permissions and is no admin.
pub(super) fn holder_of(granted: &[&str]) -> Account {
    Account { roles: vec![staff(granted)], ..account(2, BuiltInRole::User) }
}

/// Holds two of Doorward's permissions and one of an application's.
pub(super) fn manager() -> Account {
    holder_of(&["reports:read", "users:read", "users:write"])
}

pub(super) fn admin() -> Account {
    account(3, BuiltInRole::Admin)
}

/// Checks what `parse` makes of each text, as the value prints.
#[track_caller]
pub(super) fn assert_parses<T: ToString>(
    parse: impl Fn(&str) -> Result<T, Problem>,
    table: &[(&str, Result<&str, Problem>)],
) {
    for (text, expected) in table {
        let parsed = parse(text).map(|value| value.to_string());
        assert_eq!(parsed, expected.clone().map(String::from), "{text:?}");
    }
}
