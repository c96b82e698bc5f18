//! Reading accounts.

use super::{Account, AccountCounts, AccountFilter, AccountRef, Target};
use crate::access::Caller;
use crate::roles::{Permission, PermissionInfo};
use crate::storage::Records;
use crate::{Doorward, Error, Page, Resource, Result, Window};

impl Doorward {
    /// Any caller may read their own account, whatever a key's scopes.
    pub fn account(&self, caller: &Caller, target: &Target) -> Result<Account> {
        self.on_behalf_of(caller, || match target {
            Target::Own => Ok(caller.own_account()?.clone()),
            Target::Named(_) => {
                let account = caller.authorize(target, Permission::UsersRead)?;
                self.read(|db| self.find_account(db, &account))
            }
        })
    }

    /// An account with the details of each permission that it holds.
    pub fn account_with_permissions(
        &self,
        caller: &Caller,
        target: &Target,
    ) -> Result<(Account, Vec<PermissionInfo>)> {
        let account = self.account(caller, target)?;
        let mut permissions = self.read(|db| Ok(db.roles().permissions()?))?;
        permissions.retain(|permission| account.is_granted(permission.name.as_str()));
        Ok((account, permissions))
    }

    pub fn accounts(
        &self,
        caller: &Caller,
        filter: &AccountFilter,
        window: Window,
    ) -> Result<Page<Account>> {
        self.require(caller, Permission::UsersRead)?;
        self.read(|db| Ok(db.accounts().list(filter, window)?))
    }

    pub fn account_counts(&self, caller: &Caller) -> Result<AccountCounts> {
        self.require(caller, Permission::UsersRead)?;
        self.read(|db| Ok(db.accounts().counts()?))
    }

    pub(crate) fn find_account(&self, db: &dyn Records, account: &AccountRef) -> Result<Account> {
        db.accounts().find(account)?.ok_or(Error::NotFound(Resource::Account))
    }

    /// Locks the account that `caller` is about to alter, which must hold nothing that they lack.
    pub(crate) fn lock_for_change(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        account: &AccountRef,
    ) -> Result<Account> {
        let account =
            tx.accounts().find_locked(account)?.ok_or(Error::NotFound(Resource::Account))?;
        self.confirm_caller(tx, caller)?;
        if !caller.is(&account) {
            caller.require_all_of(&account.roles)?;
        }
        Ok(account)
    }
}
