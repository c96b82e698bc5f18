//! Approving, banning and deleting.

use super::{Account, AccountFilter, AccountRef, Approval, Target};
use crate::access::{Admission, Caller};
use crate::audit::{Action, Event};
use crate::roles::{BuiltInRole, Permission};
use crate::storage::{Lock, Records};
use crate::{Doorward, Refusal, Result, Window};

impl Doorward {
    /// Approving twice keeps the first approval.
    pub fn approve_account(&self, caller: &Caller, account: &AccountRef) -> Result<Account> {
        self.govern(caller, &Target::Named(account.clone()), |account| {
            let approval = || Approval { by: caller.label(), at: Some(self.now()) };
            account.approval.get_or_insert_with(approval);
            Ok(())
        })
    }

    /// A stricter way to disable or enable an account: never one's own, and never twice.
    pub fn set_banned(
        &self,
        caller: &Caller,
        account: &AccountRef,
        banned: bool,
    ) -> Result<Account> {
        self.govern(caller, &Target::Named(account.clone()), |account| {
            if caller.is(account) {
                return Err(Refusal::BanSelf);
            }
            if account.disabled == banned {
                return Err(Refusal::BanUnchanged);
            }
            account.disabled = banned;
            Ok(())
        })
    }

    pub fn disable_own_account(&self, caller: &Caller) -> Result<Account> {
        self.govern(caller, &Target::Own, |account| {
            account.disabled = true;
            Ok(())
        })
    }

    /// Returns the account as it last was.
    pub fn delete_account(&self, caller: &Caller, target: &Target) -> Result<Account> {
        self.on_behalf_of(caller, || {
            let reference = caller.authorize(target, Permission::UsersDelete)?;
            self.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                let account = self.lock_for_change(tx, caller, &reference)?;
                if account.is_enabled_admin() {
                    self.require_another_admin(tx, &account, Refusal::DeleteLastAdmin)?;
                }
                tx.accounts().delete(account.id)?;
                self.record_by(tx, caller, Event::about(&account, Action::UserDeleted))?;
                Ok(account)
            })
        })
    }

    /// Like [`Doorward::delete_account`], but never the caller's own.
    pub fn delete_other_account(&self, caller: &Caller, account: &AccountRef) -> Result<Account> {
        self.require(caller, Permission::UsersDelete)?;
        if caller.account().is_some_and(|own| own.is_named_by(account)) {
            return Err(Refusal::DeleteSelf.into());
        }
        self.delete_account(caller, &Target::Named(account.clone()))
    }

    /// Call under [`Lock::Governance`], before `admin` stops being an enabled one. An admin who is
    /// yet to be verified or approved is no replacement, since they cannot sign in.
    pub(super) fn require_another_admin(
        &self,
        tx: &dyn Records,
        admin: &Account,
        refusal: Refusal,
    ) -> Result<()> {
        let filter =
            AccountFilter { role: Some(BuiltInRole::Admin.into()), ..AccountFilter::default() };
        let can_take_over = |other: &Account| {
            other.id != admin.id
                && other.check_entry(&self.policy, Admission::AddressOptional).is_ok()
        };
        let mut after = None;
        loop {
            let admins = tx.accounts().list(&filter, Window::batch(after, 100))?;
            if admins.items.iter().any(can_take_over) {
                return Ok(());
            }
            after = Some(admins.next.ok_or(refusal)?);
        }
    }

    fn govern(
        &self,
        caller: &Caller,
        target: &Target,
        change: impl FnOnce(&mut Account) -> Result<(), Refusal>,
    ) -> Result<Account> {
        self.on_behalf_of(caller, || {
            let reference = caller.authorize(target, Permission::UsersWrite)?;
            self.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                let before = self.lock_for_change(tx, caller, &reference)?;
                let mut account = before.clone();
                change(&mut account)?;
                self.save_change(tx, caller, &before, account)
            })
        })
    }
}
