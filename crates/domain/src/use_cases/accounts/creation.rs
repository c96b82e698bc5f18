//! Accounts that an admin or the operator makes.

use crate::model::access::Caller;
use crate::model::accounts::{
    Account, AccountRef, Approval, Email, Identity, NewAccount, Seeded, Username,
};
use crate::model::events::Event;
use crate::model::passwords::Password;
use crate::model::roles::{BuiltInRole, Permission, RoleChoice};
use crate::model::{Error, Refusal, Result};
use crate::ports::storage::Lock;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::applications::groups::{gained, require_right_to_give};
use crate::use_cases::passwords::choosing::hash_new_password;

impl Doorward {
    /// The account starts admitted and approved: its maker vouches for the address.
    pub fn create_account(&self, caller: &Caller, new: NewAccount) -> Result<Account> {
        self.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            require_recent_proof(self, caller, None)?;
            let mut account = draft_account(self, new.identity, &new.password)?;
            account.email_confirmed = account.email.is_some();
            account.must_change_password =
                self.entry.is_first_password(&new.password, caller, &account);
            account.disabled = !new.enabled;
            account.approval = Some(Approval { by: caller.label(), at: Some(account.created_at) });
            self.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                confirm_caller(tx, caller)?;
                account.roles = new.roles.pick(tx.roles().all()?, &account)?;
                caller.require_all_of(&account.roles)?;
                require_right_to_give(tx, caller, gained(&[], &account.roles))?;
                account.id = tx.accounts().insert(&account)?;
                self.record(tx, caller, Event::AccountCreated(&account))?;
                Ok(account)
            })
        })
    }

    /// Makes sure that `email` is an admin's. It never promotes an account, since anyone could have
    /// registered the address. `password` is asked only when an account is to be made.
    pub fn seed_admin<E: From<Error>>(
        &self,
        caller: &Caller,
        email: Email,
        username: Option<Username>,
        password: impl FnOnce() -> Result<Password, E>,
    ) -> Result<Seeded, E> {
        self.require(caller, Permission::UsersWrite)?;
        let address = AccountRef::Login((&email).into());
        let existing = || match self.read(|db| Ok(db.accounts().find(&address)?))? {
            Some(account) if account.is_admin() => Ok(Some(Seeded::AlreadyAdmin(account))),
            Some(_) => Err(Error::from(Refusal::NotAnAdmin)),
            None => Ok(None),
        };
        if let Some(seeded) = existing()? {
            return Ok(seeded);
        }
        let new = NewAccount {
            identity: Identity { email: Some(email), username, ..Identity::default() },
            password: password()?,
            roles: RoleChoice::Ids(vec![BuiltInRole::Admin.id()]),
            enabled: true,
        };
        match self.create_account(caller, new) {
            // Another process may have seeded the same admin meanwhile.
            Err(taken @ Error::Refused(_)) => Ok(existing()?.ok_or(taken)?),
            outcome => Ok(Seeded::Created(outcome?)),
        }
    }
}

/// Hashes the password, so it must run before the transaction begins.
pub(crate) fn draft_account(
    doorward: &Doorward,
    identity: Identity,
    password: &Password,
) -> Result<Account> {
    let account = identity.into_account(doorward.new_id()?, doorward.now())?;
    let hash = hash_new_password(doorward, password, &account, "password")?;
    Ok(Account { password: Some(hash), ..account })
}
