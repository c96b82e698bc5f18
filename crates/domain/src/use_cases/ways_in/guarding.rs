//! What it takes for an owner to add or remove a way in.

use super::Ways;
use super::facts::{is_guarded, require_unbound};
use crate::model::Result;
use crate::model::access::{Caller, Requirement};
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::passwords::PasswordAttempt;
use crate::model::second_factor::OneTimeCode;
use crate::model::sign_in::Method;
use crate::model::ways_in::check_recent_proof_of_owner;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;
use crate::use_cases::accounts::saving::lock_for_change;
use crate::use_cases::passwords::proving::check_password;
use crate::use_cases::second_factor::codes::spend_code;
use crate::use_cases::second_factor::enrolment::{lock_guarded, with_code};

impl Ways<'_> {
    /// The caller, having also proved what a request brought in place of a recent sign-in.
    pub fn prove_again(
        &self,
        caller: &Caller,
        password: Option<&PasswordAttempt>,
        code: Option<&OneTimeCode>,
    ) -> Result<Caller> {
        let doorward = self.doorward;
        let mut proved = caller.clone();
        if let Some(password) = password {
            doorward.acting_on(caller, &Target::Own, || {
                caller.require_any_session()?;
                check_password(doorward, caller.into(), caller.own_account()?, password)
            })?;
            proved = proved.having_proved(Method::Password, doorward.now());
        }
        if let Some(code) = code {
            let method = with_code(
                doorward,
                caller,
                |tx| lock_guarded(tx, caller),
                |tx, account| spend_code(doorward, tx, caller.origin(), account, code),
                |tx, _, account, method| {
                    Ok(tx.accounts().update_login(&account).map(|()| method)?)
                },
            )?;
            proved = proved.having_proved(method, doorward.now());
        }
        Ok(proved)
    }

    /// For a page with a form, so that nobody fills it in only to be asked for a proof.
    pub fn expect_recent_proof(&self, caller: &Caller) -> Result<()> {
        let account = caller.own_account()?;
        self.doorward.read(|db| require_owner(self.doorward, db, caller, account).map(drop))
    }

    /// The same, for a page on which a way in is added.
    pub fn check_may_add(&self, caller: &Caller) -> Result<()> {
        let account = caller.own_account()?;
        self.doorward.read(|db| require_room(db, account))?;
        self.expect_recent_proof(caller)
    }
}

/// Returns whether the account is guarded.
pub(crate) fn require_owner(
    doorward: &Doorward,
    db: &dyn Records,
    caller: &Caller,
    account: &Account,
) -> Result<bool> {
    let is_guarded = is_guarded(db, account)?;
    check_recent_proof_of_owner(caller, is_guarded, doorward.now())?;
    require_recent_proof(doorward, caller, Some(account)).map(|()| is_guarded)
}

/// Locks the caller's account, if it may get a way in.
pub(crate) fn lock_to_add(tx: &dyn Records, caller: &Caller) -> Result<Account> {
    caller.require_any_session()?;
    let account = lock_for_change(tx, caller, &AccountRef::Id(caller.own_account()?.id))?;
    require_room(tx, &account).map(|()| account)
}

/// With an unconfirmed e-mail address, a squatter would get a way in that outlasts a reset.
fn require_room(db: &dyn Records, account: &Account) -> Result<()> {
    require_unbound(db, account)?;
    if account.has_unconfirmed_email() {
        Err(Requirement::ConfirmedAddress.unmet().into())
    } else {
        Ok(())
    }
}
