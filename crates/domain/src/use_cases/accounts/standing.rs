//! Approving, banning and deleting.

use super::saving::{
    drop_invitation_of, lock_for_change, make_ban_permanent, require_another_admin, save_change,
};
use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef, Approval, Target};
use crate::model::events::Event;
use crate::model::roles::Permission;
use crate::model::{Refusal, Result};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;

impl Doorward {
    /// Approving twice keeps the first approval.
    pub fn approve_account(&self, caller: &Caller, account: &AccountRef) -> Result<Account> {
        govern(self, caller, &Target::Named(account.clone()), |_, account| {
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
        govern(self, caller, &Target::Named(account.clone()), |tx, account| {
            if caller.is(account) {
                return Err(Refusal::BanSelf.into());
            }
            if banned && make_ban_permanent(self, tx, caller, account)? {
                return Ok(());
            }
            if account.disabled == banned {
                return Err(Refusal::BanUnchanged.into());
            }
            account.disabled = banned;
            Ok(())
        })
    }

    pub fn disable_own_account(&self, caller: &Caller) -> Result<Account> {
        govern(self, caller, &Target::Own, |_, account| {
            account.disabled = true;
            Ok(())
        })
    }

    /// Returns the account as it last was.
    pub fn delete_account(&self, caller: &Caller, target: &Target) -> Result<Account> {
        self.acting_on(caller, target, || {
            let reference = caller.authorize(target, Permission::UsersDelete)?;
            self.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                let account = lock_for_change(tx, caller, &reference)?;
                require_recent_proof(self, caller, Some(&account))?;
                if account.is_enabled_admin() {
                    require_another_admin(self, tx, &account, Refusal::DeleteLastAdmin)?;
                }
                tx.accounts().delete(account.id)?;
                drop_invitation_of(tx, &account)?;
                self.record(tx, caller, Event::AccountDeleted(&account))?;
                Ok(account)
            })
        })
    }

    /// Like [`Doorward::delete_account`], but never the caller's own.
    pub fn delete_other_account(&self, caller: &Caller, account: &AccountRef) -> Result<Account> {
        let target = &Target::Named(account.clone());
        self.acting_on(caller, target, || Ok(caller.require(Permission::UsersDelete)?))?;
        if caller.account().is_some_and(|own| own.is_named_by(account)) {
            return Err(Refusal::DeleteSelf.into());
        }
        self.delete_account(caller, target)
    }
}

fn govern(
    doorward: &Doorward,
    caller: &Caller,
    target: &Target,
    change: impl FnOnce(&dyn Records, &mut Account) -> Result<()>,
) -> Result<Account> {
    doorward.acting_on(caller, target, || {
        let reference = caller.authorize(target, Permission::UsersWrite)?;
        doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Governance)?;
            let before = lock_for_change(tx, caller, &reference)?;
            let mut account = before.clone();
            change(tx, &mut account)?;
            save_change(doorward, tx, caller, &before, account)
        })
    })
}
