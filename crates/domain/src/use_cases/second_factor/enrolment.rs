//! Turning the second factor on and off.

use super::codes::{
    forget_factor, renew_recovery_codes, spend_code, spend_first_code, totp_secret_name,
};
use crate::model::access::{Caller, Denial};
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::events::Event;
use crate::model::passwords::PasswordAttempt;
use crate::model::roles::Permission;
use crate::model::second_factor::{Enrolment, OneTimeCode};
use crate::model::sign_in::{Method, Proofs};
use crate::model::ways_in::check_recent_proof_of_owner;
use crate::model::{Problem, Refusal, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::saving::{lock_for_change, save_change};
use crate::use_cases::passwords::proving::prove_password;
use crate::use_cases::secrets::keep_secret;
use crate::use_cases::sessions::opening::keep_proofs;
use crate::use_cases::throttle::guesses::lift_code_throttle;
use crate::use_cases::ways_in::facts::{has_passkey, is_guarded};

impl Doorward {
    /// Makes a new secret. Nothing needs it until [`Doorward::confirm_second_factor`].
    pub fn begin_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
    ) -> Result<Enrolment> {
        self.acting_on(caller, &Target::Own, || {
            prove_password(self, caller, current_password)?;
            make_secret(self, caller)
        })
    }

    /// Like [`Doorward::begin_second_factor`], for someone who must enrol, and so has just given
    /// the password.
    #[doc(hidden)]
    pub fn begin_required_factor(&self, caller: &Caller) -> Result<Enrolment> {
        if !caller.is_enrolling() {
            return Err(Problem::Missing.at("current_password").into());
        }
        self.acting_on(caller, &Target::Own, || make_secret(self, caller))
    }

    /// Turns the second factor on, and returns the recovery codes, which are not shown again.
    pub fn confirm_second_factor(
        &self,
        caller: &Caller,
        code: &OneTimeCode,
    ) -> Result<Vec<String>> {
        let ((), recovery_codes) = turn_factor_on(self, caller, code, |_, _, _| Ok(()))?;
        Ok(recovery_codes)
    }

    pub fn disable_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
        code: &OneTimeCode,
    ) -> Result<()> {
        self.acting_on(caller, &Target::Own, || {
            caller.require_session()?;
            prove_password(self, caller, current_password)
        })?;
        let own = AccountRef::Id(caller.own_account()?.id);
        with_code(
            self,
            caller,
            |tx| lock_enrolled(tx, caller, &own),
            |tx, account| spend_code(self, tx, caller.origin(), account, code),
            |tx, before, mut account, _| {
                forget_factor(tx, &mut account)?;
                save_change(self, tx, caller, before, account).map(drop)
            },
        )
    }

    /// For an owner who has lost both the authenticator and the recovery codes.
    pub fn remove_second_factor(&self, caller: &Caller, account: &AccountRef) -> Result<()> {
        self.acting_on(caller, &account.clone().into(), || {
            caller.require(Permission::UsersWrite)?;
            if caller.account().is_some_and(|own| own.is_named_by(account)) {
                return Err(Denial::OwnAccount.into());
            }
            self.write(|tx| {
                let before = lock_enrolled(tx, caller, account)?;
                // The name may have passed to the caller since they were authenticated.
                if caller.is(&before) {
                    return Err(Denial::OwnAccount.into());
                }
                let mut account = before.clone();
                forget_factor(tx, &mut account)?;
                save_change(self, tx, caller, &before, account).map(drop)
            })
        })
    }
}

pub(crate) fn make_secret(doorward: &Doorward, caller: &Caller) -> Result<Enrolment> {
    let secret = doorward.random_bytes::<20>()?;
    doorward.write(|tx| {
        let account = lock_for_enrolment(tx, caller)?;
        if has_passkey(tx, &account)? {
            check_recent_proof_of_owner(caller, true, doorward.now())?;
        }
        keep_secret(doorward, tx, &totp_secret_name(&account), Some(account.id), &secret)?;
        lift_code_throttle(tx, account.id)?;
        Ok(doorward.ports.totp.describe(&secret, &doorward.policy.title, account.label())?)
    })
}

/// Runs `then` in the same transaction, with all that the caller has now proved. Returns its result
/// and the recovery codes.
pub(crate) fn turn_factor_on<T>(
    doorward: &Doorward,
    caller: &Caller,
    code: &OneTimeCode,
    then: impl FnOnce(&dyn Records, Account, Proofs) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    let spend =
        |tx: &dyn Records, account: &mut Account| spend_first_code(doorward, tx, account, code);
    let turn_on = |tx: &dyn Records, before: &Account, account: Account, method| {
        let codes = renew_recovery_codes(doorward, tx, &account)?;
        let account = save_change(doorward, tx, caller, before, account)?;
        let session = caller.require_any_session()?;
        let proofs =
            caller.proofs().or_password_at(session.created_at).with(method, doorward.now());
        if caller.is_enrolling() {
            tx.sessions().delete(account.id, session.id)?;
        } else {
            keep_proofs(tx, session, &proofs)?;
        }
        Ok((then(tx, account, proofs)?, codes))
    };
    with_code(doorward, caller, |tx| lock_for_enrolment(tx, caller), spend, turn_on)
}

/// Makes a change to the caller's account that takes a right code. `change` gets the account from
/// before and after the code was spent. A wrong one is counted and audited, so it commits too.
pub(crate) fn with_code<T>(
    doorward: &Doorward,
    caller: &Caller,
    lock: impl FnOnce(&dyn Records) -> Result<Account>,
    spend: impl FnOnce(&dyn Records, &mut Account) -> Result<Option<Method>>,
    change: impl FnOnce(&dyn Records, &Account, Account, Method) -> Result<T>,
) -> Result<T> {
    let changed = doorward.acting_on(caller, &Target::Own, || {
        caller.require_any_session()?;
        doorward.write(|tx| {
            let before = lock(tx)?;
            let mut account = before.clone();
            let Some(method) = spend(tx, &mut account)? else {
                doorward.record(tx, caller, Event::CodeCheckFailed(&account))?;
                return Ok(None);
            };
            change(tx, &before, account, method).map(Some)
        })
    })?;
    Ok(changed.ok_or(Refusal::WrongCode)?)
}

/// With an unconfirmed address, a squatter could keep its true owner out even after a reset.
fn lock_for_enrolment(tx: &dyn Records, caller: &Caller) -> Result<Account> {
    match lock_for_change(tx, caller, &AccountRef::Id(caller.own_account()?.id))? {
        account if account.has_second_factor() => Err(Refusal::SecondFactorOn.into()),
        account if account.has_unconfirmed_email() => Err(Refusal::AddressUnconfirmed.into()),
        account => Ok(account),
    }
}

/// Locks the caller's account, if that has codes to spend.
pub(crate) fn lock_guarded(tx: &dyn Records, caller: &Caller) -> Result<Account> {
    let account = lock_for_change(tx, caller, &AccountRef::Id(caller.own_account()?.id))?;
    if is_guarded(tx, &account)? { Ok(account) } else { Err(Refusal::SecondFactorOff.into()) }
}

fn lock_enrolled(tx: &dyn Records, caller: &Caller, account: &AccountRef) -> Result<Account> {
    let account = lock_for_change(tx, caller, account)?;
    if account.has_second_factor() { Ok(account) } else { Err(Refusal::SecondFactorOff.into()) }
}
