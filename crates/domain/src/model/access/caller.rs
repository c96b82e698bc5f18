//! The acting principal, and every rule about what it may do.

use std::sync::Arc;

use super::{Access, Credential, Denial, Holder, Origin};
use crate::model::Result;
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::keys::{ApiKey, Scopes};
use crate::model::roles::{BuiltInRole, Permission, Role};
use crate::model::sessions::Session;

/// Someone whose credentials were just checked, or the operator at the command line.
#[derive(Debug, Clone)]
pub struct Caller {
    holder: Option<Arc<Holder>>,
    origin: Origin,
}

impl Caller {
    /// Whoever can run commands on the server holds its secret, and so may do everything.
    pub fn operator() -> Self {
        Self { holder: None, origin: Origin::default() }
    }

    pub(crate) fn holding(holder: Arc<Holder>, origin: Origin) -> Self {
        Self { holder: Some(holder), origin }
    }

    /// The caller's own account. Every valid credential may read it.
    pub fn own_account(&self) -> Result<&Account> {
        Ok(self.account().ok_or(Denial::SessionRequired)?)
    }

    pub fn session(&self) -> Option<&Session> {
        match &self.holder.as_ref()?.credential {
            Credential::Session(session) => Some(session),
            Credential::Key(_) => None,
        }
    }

    pub fn key(&self) -> Option<&ApiKey> {
        match &self.holder.as_ref()?.credential {
            Credential::Key(key) => Some(key),
            Credential::Session(_) => None,
        }
    }

    /// For routes that serve both owners and admins: one's own id means [`Target::Own`].
    pub fn target(&self, account: AccountRef) -> Target {
        match self.account() {
            Some(own) if own.is_named_by(&account) => Target::Own,
            _ => Target::Named(account),
        }
    }

    /// For deciding what to offer. The use cases check again.
    pub fn may(&self, permission: Permission) -> bool {
        self.holds(permission.name(), permission.access())
    }

    /// Whether `account` holds nothing that the caller lacks.
    pub fn outranks(&self, account: &Account) -> bool {
        self.require_all_of(&account.roles).is_ok()
    }

    pub fn is(&self, account: &Account) -> bool {
        self.account().is_some_and(|own| own.id == account.id)
    }

    pub(crate) fn account(&self) -> Option<&Account> {
        self.holder.as_ref().map(|holder| &holder.account)
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(crate) fn label(&self) -> Option<String> {
        self.account().map(|account| account.label().into())
    }

    /// `None` when nothing narrows the account's rights.
    pub(crate) fn scopes(&self) -> Option<&Scopes> {
        self.key()?.scopes.as_ref()
    }

    /// Whether the scopes leave the account's rights whole for this kind of access.
    pub(crate) fn has_access(&self, access: Access) -> bool {
        self.scopes().is_none_or(|scopes| scopes.allow(access))
    }

    pub(crate) fn holds(&self, permission: &str, access: Access) -> bool {
        let Some(account) = self.account() else { return true };
        let listed = account.is_granted(permission);
        if self.has_access(access) {
            listed || account.is_admin()
        } else {
            listed && self.scopes().is_some_and(|scopes| scopes.contains(permission))
        }
    }

    pub(crate) fn require(&self, permission: Permission) -> Result<(), Denial> {
        if self.may(permission) { Ok(()) } else { Err(Denial::Lacks(permission.name().into())) }
    }

    /// Allows an act on `target` that takes `permission` for any account but one's own.
    pub(crate) fn authorize(&self, target: &Target, permission: Permission) -> Result<AccountRef> {
        match target {
            Target::Named(account) => Ok(self.require(permission).map(|()| account.clone())?),
            Target::Own if self.has_access(permission.access()) || self.may(permission) => {
                Ok(AccountRef::Id(self.own_account()?.id))
            }
            Target::Own => Err(Denial::OutOfScope.into()),
        }
    }

    /// Nobody hands out, or meddles with the holder of, a permission that they lack.
    pub(crate) fn require_all_of(&self, roles: &[Role]) -> Result<(), Denial> {
        let is_admin =
            self.account().is_none_or(Account::is_admin) && self.has_access(Access::Write);
        let covered = is_admin || covers(roles, |name| self.holds(name, Access::Write));
        if covered { Ok(()) } else { Err(Denial::Outranked) }
    }

    pub(crate) fn require_session(&self) -> Result<&Session, Denial> {
        self.session().ok_or(Denial::SessionRequired)
    }
}

/// Whether `admin`, if signed in, could alter `other`.
pub(crate) fn may_alter(admin: &Account, other: &Account) -> bool {
    holds_all_of(admin, other) && admin.may_alter_others()
}

pub(crate) fn holds_all_of(account: &Account, other: &Account) -> bool {
    account.is_admin() || covers(&other.roles, |name| account.is_granted(name))
}

/// Admins also hold permissions yet to be defined, so no list of permissions covers their role.
fn covers(roles: &[Role], holds: impl Fn(&str) -> bool) -> bool {
    roles.iter().all(|role| {
        role.id != BuiltInRole::Admin.id()
            && role.permissions.iter().all(|name| holds(name.as_str()))
    })
}
