//! Changing an account's fields.

use super::saving::{lock_for_change, save_change};
use crate::model::Result;
use crate::model::access::{Caller, Denial};
use crate::model::accounts::{Account, AccountChanges, Target};
use crate::model::passwords::check_unguessable;
use crate::model::roles::Permission;
use crate::ports::storage::Lock;
use crate::use_cases::Doorward;
use crate::use_cases::passwords::proving::prove_owner;

impl Doorward {
    pub fn update_account(
        &self,
        caller: &Caller,
        target: &Target,
        mut changes: AccountChanges,
    ) -> Result<Account> {
        self.on_behalf_of(caller, || {
            let reference = caller.authorize(target, Permission::UsersWrite)?;
            let governs = changes.roles.is_some() || changes.enabled.is_some();
            if governs {
                caller.require(Permission::UsersWrite)?;
            }
            let own = caller.account().filter(|own| own.is_named_by(&reference));
            if let Some(own) = own {
                if changes.alters_credentials_of(own) {
                    prove_owner(self, caller, changes.current_password.as_ref())?;
                } else {
                    // It repeats the e-mail address that the caller had. If that has changed since,
                    // saving it would change it back without the password.
                    changes.email = None;
                }
            }
            let password = changes.password.take();
            let hash = password.as_ref().map(|new| self.ports.hasher.hash(new)).transpose()?;

            self.write(|tx| {
                if governs {
                    tx.upkeep().lock(&Lock::Governance)?;
                }
                let before = lock_for_change(tx, caller, &reference)?;
                // The name has passed to the caller since they were authenticated.
                if own.is_none() && caller.is(&before) {
                    return Err(Denial::OwnAccount.into());
                }
                let roles = changes.roles.take();
                let mut account = changes.applied_to(&before, caller)?;
                if own.is_some() && account.has_moved_from(&before) {
                    self.entry.sign_up.check_address(account.email.as_ref())?;
                }
                if let Some(roles) = roles {
                    account.roles = roles.pick(tx.roles().all()?, &before)?;
                    caller.require_all_of(&account.roles)?;
                }
                if let Some((password, hash)) = password.zip(hash) {
                    check_unguessable(&password, &account, &self.policy)
                        .map_err(|problem| problem.at("password"))?;
                    account.set_password(hash);
                    account.must_change_password = password.is_generated();
                }
                save_change(self, tx, caller, &before, account)
            })
        })
    }
}
