//! What a caller asks to change in an account.

use super::{Account, AccountRef, Email, PersonName, ProfileChanges, Username, check_distinct};
use crate::model::access::Caller;
use crate::model::passwords::{Password, PasswordAttempt};
use crate::model::roles::{BuiltInRole, Role, RoleChoice};
use crate::model::{FieldRule, Invalid, Refusal, Result};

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

    pub(crate) fn alters_credentials_of(&self, account: &Account) -> bool {
        self.password.is_some() || self.email.is_some() && self.email != account.email
    }

    /// Applies all but the password and the roles, which take the hasher and the store.
    pub(crate) fn applied_to(self, before: &Account, caller: &Caller) -> Result<Account> {
        let mut account = before.clone();
        if self.username != before.username {
            check_new_username(self.username.as_ref())?;
        }
        if let Some(email) = self.email {
            move_address(&mut account, before, email, caller)?;
        }
        account.username = self.username.or(account.username);
        account.first_name = self.first_name.unwrap_or(account.first_name);
        account.last_name = self.last_name.unwrap_or(account.last_name);
        account.profile = account.profile.with(self.profile);
        account.disabled = self.enabled.map_or(account.disabled, |enabled| !enabled);
        Ok(account)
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

pub(crate) fn check_new_username(username: Option<&Username>) -> Result<(), Invalid> {
    username
        .map_or(Ok(()), |name| check_distinct(name.as_str()))
        .map_err(|problem| problem.at("username"))
}

/// Anyone can put any e-mail address on their own account, so an unconfirmed one names nobody for a grant.
pub(crate) fn check_grantee(
    named: &AccountRef,
    before: &Account,
    after: &Account,
) -> Result<(), Invalid> {
    let is_named_by_address = matches!(named, AccountRef::Login(name) if name.is_address());
    let is_gained = |role: &Role| role.id != BuiltInRole::User.id() && !before.roles.contains(role);
    if is_named_by_address && !before.email_confirmed && after.roles.iter().any(is_gained) {
        return Err(FieldRule::UnconfirmedName.broken().at(""));
    }
    Ok(())
}
