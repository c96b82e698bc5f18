//! Reading accounts.

use std::ops::AddAssign;

use crate::model::access::{Caller, Requirement};
use crate::model::accounts::{Account, AccountCounts, AccountFilter, AccountRef, Target};
use crate::model::roles::{Permission, PermissionInfo};
use crate::model::{Error, Page, Resource, Result, Window};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

impl Doorward {
    /// Any caller may read their own account, whatever a key's scopes.
    pub fn account(&self, caller: &Caller, target: &Target) -> Result<Account> {
        self.acting_on(caller, target, || match target {
            Target::Own if caller.is_enrolling() => Err(Requirement::SecondFactor.unmet().into()),
            Target::Own => Ok(caller.own_account()?.clone()),
            Target::Named(_) => {
                let account = caller.authorize(target, Permission::UsersRead)?;
                self.read(|db| find_account(db, &account))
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
}

pub(crate) fn find_account(db: &dyn Records, account: &AccountRef) -> Result<Account> {
    db.accounts().find(account)?.ok_or(Error::NotFound(Resource::Account))
}

/// Runs `work` on every account, a batch at a time, and adds up what it returns.
pub(crate) fn sum_over_accounts<N: Default + AddAssign>(
    db: &dyn Records,
    work: impl Fn(&Account) -> Result<N>,
) -> Result<N> {
    const BATCH: u32 = 1000;
    let mut sum = N::default();
    let mut next = Some(Window::batch(None, BATCH));
    while let Some(window) = next {
        let page = db.accounts().list(&AccountFilter::default(), window)?;
        for account in &page.items {
            sum += work(account)?;
        }
        next = page.next.map(|cursor| Window::batch(Some(cursor), BATCH));
    }
    Ok(sum)
}
