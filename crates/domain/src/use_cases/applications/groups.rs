//! Holding those who hand out roles to what [`Groups`] demands.

use crate::model::Result;
use crate::model::access::{Access, Caller};
use crate::model::accounts::Account;
use crate::model::applications::Groups;
use crate::model::roles::{Role, RoleName};
use crate::ports::storage::Records;

pub(crate) fn groups(db: &dyn Records) -> Result<Groups> {
    Ok(Groups(db.applications().map_or(Ok(Vec::new()), |store| store.naming_groups())?))
}

pub(crate) fn require_right_to_give<'a>(
    db: &dyn Records,
    caller: &Caller,
    roles: impl IntoIterator<Item = &'a RoleName>,
) -> Result<()> {
    let mut roles = roles.into_iter().peekable();
    if caller.acts_as_admin() || roles.peek().is_none() {
        return Ok(());
    }
    Ok(groups(db)?.check_giver(roles, |name| caller.holds(name, Access::Write))?)
}

/// Whoever sets an account's credentials can become it, and so gives themselves its roles.
pub(crate) fn require_right_to_become(
    db: &dyn Records,
    caller: &Caller,
    other: &Account,
) -> Result<()> {
    let own = caller.account().map_or(&[][..], |own| &own.roles);
    require_right_to_give(db, caller, gained(own, &other.roles))
}

/// The same, for an admin who made a reset link earlier.
pub(crate) fn may_become(db: &dyn Records, admin: &Account, other: &Account) -> Result<bool> {
    let roles = gained(&admin.roles, &other.roles);
    Ok(groups(db)?.check_giver(roles, |name| admin.holds(name)).is_ok())
}

pub(crate) fn gained<'a>(before: &[Role], after: &'a [Role]) -> impl Iterator<Item = &'a RoleName> {
    let is_new = |role: &&Role| before.iter().all(|held| held.id != role.id);
    after.iter().filter(is_new).map(|role| &role.name)
}
