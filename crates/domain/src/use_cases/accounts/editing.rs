//! Changing an account's fields.

use super::saving::{lock_for_upkeep, make_ban_permanent, save_change};
use crate::model::access::{Caller, Denial};
use crate::model::accounts::{Account, AccountChanges, ShownFields, Target, check_grantee};
use crate::model::passwords::check_unguessable;
use crate::model::roles::Permission;
use crate::model::throttle::Errand;
use crate::model::{Refusal, Result};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::passwords::breaches::check_unbreached;
use crate::use_cases::passwords::proving::prove_owner;
use crate::use_cases::throttle::mail_caps::charge_sender;
use crate::use_cases::ways_in::facts::has_passkey;

impl Doorward {
    pub fn update_account(
        &self,
        caller: &Caller,
        target: &Target,
        changes: AccountChanges,
    ) -> Result<Account> {
        self.edit_account(caller, target, changes, &ShownFields::default())
    }

    /// [`Doorward::update_account`], with the fields that came after it was released.
    #[doc(hidden)]
    pub fn edit_account(
        &self,
        caller: &Caller,
        target: &Target,
        mut changes: AccountChanges,
        shown: &ShownFields,
    ) -> Result<Account> {
        self.acting_on(caller, target, || {
            let reference = caller.authorize(target, Permission::UsersWrite)?;
            let sets_roles = changes.roles.is_some() || shown.role.is_some();
            let governs = sets_roles || changes.enabled.is_some();
            if governs {
                caller.require(Permission::UsersWrite)?;
            }
            let own = caller.account().filter(|own| own.is_named_by(&reference));
            if let Some(own) = own {
                prove_if_needed(self, caller, own, &mut changes)?;
            }
            let password = changes.password.take();
            if let Some(password) = &password {
                check_unbreached(self, password).map_err(|problem| problem.at("password"))?;
            }
            let hash = password.as_ref().map(|new| self.ports.hasher.hash(new)).transpose()?;

            self.write(|tx| {
                if governs {
                    tx.upkeep().lock(&Lock::Governance)?;
                }
                let before = lock_for_upkeep(tx, caller, &reference)?;
                // The name has passed to the caller since they were authenticated.
                if own.is_none() && caller.is(&before) {
                    return Err(Denial::OwnAccount.into());
                }
                if changes.enabled == Some(false) {
                    make_ban_permanent(self, tx, caller, &before)?;
                }
                let listed = changes.roles.take();
                let mut account = changes.applied_to(&before, caller)?;
                shown.apply_verification(&mut account, &before, caller)?;
                if sets_roles {
                    account.roles = shown.roles(listed.as_ref(), &tx.roles().all()?, &before)?;
                    caller.require_all_of(&account.roles)?;
                    check_grantee(&reference, &before, &account)?;
                }
                if caller.key().is_some() && could_shut_out(&before, &account) {
                    caller.require_all_of(&before.roles)?;
                }
                shown.check_read_only(&before, &account)?;
                if let Some((password, hash)) = password.zip(hash) {
                    check_unguessable(&password, &account, &self.policy)
                        .map_err(|problem| problem.at("password"))?;
                    account.set_password(hash);
                    account.must_change_password =
                        self.entry.is_first_password(&password, caller, &account);
                }
                if account.has_moved_from(&before) {
                    allow_move(self, tx, caller, &account)?;
                }
                save_change(self, tx, caller, &before, account)
            })
        })
    }
}

/// A key with only some of its owner's permissions must not do this to its owner.
fn could_shut_out(before: &Account, after: &Account) -> bool {
    after.roles != before.roles
        || after.disabled != before.disabled
        || after.username != before.username
}

fn prove_if_needed(
    doorward: &Doorward,
    caller: &Caller,
    own: &Account,
    changes: &mut AccountChanges,
) -> Result<()> {
    if changes.alters_credentials_of(own) {
        return prove_owner(doorward, caller, changes.current_password.as_ref());
    }
    // It repeats the e-mail address that the caller had. If that has changed since, saving it would
    // change it back without the password.
    changes.email = None;
    Ok(())
}

fn allow_move(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    moved: &Account,
) -> Result<()> {
    if !caller.is(moved) {
        return charge_sender(doorward, tx, caller, Errand::ForOthers);
    }
    // A password's thief would get round the passkey, and a slip would strand someone who has only the mailbox.
    if moved.password.is_none() || has_passkey(tx, moved)? {
        return Err(Refusal::AddressGuarded.into());
    }
    doorward.entry.sign_up.check_address(moved.email.as_ref())?;
    charge_sender(doorward, tx, caller, Errand::OwnAddress)
}
