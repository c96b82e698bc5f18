//! Changing an account. Every change ends in [`Doorward::save_account`], which draws the
//! consequences from what differs, so no route can leave one out.

use uuid::Uuid;

use super::{Account, Email, PersonName, ProfileChanges, Target, Username};
use crate::access::Caller;
use crate::audit::{Action, Event};
use crate::mail::MailKind;
use crate::passwords::{Password, PasswordAttempt};
use crate::roles::{Permission, RoleChoice};
use crate::second_factor::forget_factor;
use crate::storage::{Lock, Records};
use crate::{Doorward, Refusal, Result};

/// A field that is `None` stays as it is.
#[derive(Debug, Default)]
pub struct AccountChanges {
    pub email: Option<Email>,
    pub username: Option<Username>,
    pub first_name: Option<PersonName>,
    pub last_name: Option<PersonName>,
    pub profile: ProfileChanges,
    pub password: Option<Password>,
    /// The caller's, when they change their own password or address.
    pub current_password: Option<PasswordAttempt>,
    pub enabled: Option<bool>,
    pub roles: Option<RoleChoice>,
}

impl AccountChanges {
    /// Whether applying these changes may hash a password.
    pub fn involves_password(&self) -> bool {
        self.password.is_some() || self.current_password.is_some()
    }

    fn alters_credentials_of(&self, account: &Account) -> bool {
        self.password.is_some() || self.email.is_some() && self.email != account.email
    }
}

impl Doorward {
    pub fn update_account(
        &self,
        caller: &Caller,
        target: &Target,
        changes: AccountChanges,
    ) -> Result<Account> {
        self.on_behalf_of(caller, || {
            let reference = caller.authorize(target, Permission::UsersWrite)?;
            let governs = changes.roles.is_some() || changes.enabled.is_some();
            if governs {
                caller.require(Permission::UsersWrite)?;
            }
            let own = caller.account().filter(|own| own.is_named_by(&reference));
            let alters_own_credentials = own.is_some_and(|own| changes.alters_credentials_of(own));
            if alters_own_credentials {
                self.prove_owner(caller, changes.current_password.as_ref())?;
            }
            let password = changes.password.as_ref();
            let hash = password.map(|new| self.ports.hasher.hash(new)).transpose()?;

            self.write(|tx| {
                if governs {
                    tx.upkeep().lock(&Lock::Governance)?;
                }
                let before = self.lock_for_change(tx, caller, &reference)?;
                let mut account = before.clone();
                if let Some(email) =
                    changes.email.filter(|_| own.is_none() || alters_own_credentials)
                {
                    move_address(&mut account, &before, email, caller)?;
                }
                if let Some(hash) = hash {
                    account.set_password(hash);
                    account.must_change_password = password.is_some_and(Password::is_generated);
                }
                if let Some(roles) = &changes.roles {
                    account.roles = roles.resolve(tx, &before)?;
                    caller.require_all_of(&account.roles)?;
                }
                account.username = changes.username.or(account.username);
                account.first_name = changes.first_name.unwrap_or(account.first_name);
                account.last_name = changes.last_name.unwrap_or(account.last_name);
                account.profile = account.profile.with(changes.profile);
                account.disabled = changes.enabled.map_or(account.disabled, |enabled| !enabled);
                password
                    .map(|new| self.check_unguessable(new, &account, "password"))
                    .transpose()?;
                self.save_change(tx, caller, &before, account)
            })
        })
    }

    /// Saves and audits a caller's change. One that changes nothing leaves no trace.
    pub(crate) fn save_change(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        before: &Account,
        mut account: Account,
    ) -> Result<Account> {
        let fields = account.fields_changed_from(before);
        let action = match fields[..] {
            [] => return Ok(account),
            ["password"] => Action::PasswordChanged,
            ["roles"] => Action::RolesChanged,
            ["is_approved"] => Action::UserApproved,
            ["is_active"] if account.disabled => Action::UserDisabled,
            ["is_active"] => Action::UserEnabled,
            ["totp_enabled"] if account.has_second_factor() => Action::TotpEnabled,
            ["totp_enabled"] => Action::TotpDisabled,
            _ => Action::UserUpdated,
        };
        self.save_account(tx, before, &mut account, caller.session().map(|session| session.id))?;
        self.record_by(tx, caller, Event::change(before, &account, action))?;
        Ok(account)
    }

    /// Saves a locked account. If that ends its sessions, `spared_session` stays open.
    /// A change of roles or standing also needs [`Lock::Governance`].
    pub(crate) fn save_account(
        &self,
        tx: &dyn Records,
        before: &Account,
        account: &mut Account,
        spared_session: Option<Uuid>,
    ) -> Result<()> {
        if before.is_enabled_admin() && !account.is_enabled_admin() {
            let refusal =
                if account.disabled { Refusal::DisableLastAdmin } else { Refusal::DemoteLastAdmin };
            self.require_another_admin(tx, before, refusal)?;
        }
        account.updated_at = self.now();
        tx.accounts().update(account)?;
        if account.roles != before.roles {
            tx.accounts().update_roles(account)?;
        }
        self.void_outdated_links(tx, before, account)?;

        let new_password = account.password_version != before.password_version;
        let new_address = account.has_moved_from(before);
        if new_password || new_address {
            tx.sessions().delete_all(account.id, spared_session)?;
            if !account.has_second_factor() {
                forget_factor(tx, account)?;
            }
        }
        // Not at the ban itself: until it is lifted, the sessions' holders are told why they fail.
        if before.disabled && !account.disabled && self.policy.end_sessions_after_ban {
            tx.sessions().delete_all(account.id, None)?;
        }
        if new_address {
            self.notify(tx, before, MailKind::AddressChanged)?;
            self.mail_verification_link(tx, account)?;
        }
        if new_password {
            self.lift_password_throttle(tx, account)?;
            // If the address changed too, the old one is the one known to be the owner's.
            let owner = if new_address && before.email.is_some() { before } else { &*account };
            self.notify(tx, owner, MailKind::PasswordChanged)?;
        }
        if account.approval.is_some() && before.approval.is_none() {
            self.notify(tx, account, MailKind::Approved)?;
        }
        match (before.has_second_factor(), account.has_second_factor()) {
            (false, true) => self.notify(tx, account, MailKind::SecondFactorAdded),
            (true, false) => self.notify(tx, account, MailKind::SecondFactorRemoved),
            _ => Ok(()),
        }
    }
}

/// An owner's new address is unconfirmed. An admin vouches for the one they set, unless it
/// replaces one that was itself still to be confirmed.
fn move_address(
    account: &mut Account,
    before: &Account,
    email: Email,
    caller: &Caller,
) -> Result<(), Refusal> {
    account.email = Some(email);
    if !account.has_moved_from(before) {
        return Ok(());
    }
    if before.has_second_factor() {
        return Err(Refusal::AddressGuarded);
    }
    account.email_confirmed = false;
    if !caller.is(before) && !before.has_unconfirmed_email() {
        account.confirm_email();
    }
    Ok(())
}
