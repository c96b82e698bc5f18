//! Turning the second factor on and off.

use super::codes::{forget_factor, keep_recovery_codes, spend_code, totp_secret_name};
use crate::model::access::{Caller, Denial};
use crate::model::accounts::{Account, AccountRef};
use crate::model::events::Event;
use crate::model::passwords::PasswordAttempt;
use crate::model::roles::Permission;
use crate::model::second_factor::{Enrolment, OneTimeCode, RECOVERY_CODES, recovery_code};
use crate::model::{Refusal, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::saving::{lock_for_change, save_change};
use crate::use_cases::passwords::proving::prove_password;
use crate::use_cases::secrets::keep_secret;

impl Doorward {
    /// Makes a new secret. Nothing needs it until [`Doorward::confirm_second_factor`].
    pub fn begin_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
    ) -> Result<Enrolment> {
        self.on_behalf_of(caller, || {
            prove_password(self, caller, current_password)?;
            let secret = self.random_bytes::<20>()?;
            self.write(|tx| {
                let account = lock_for_enrolment(tx, caller)?;
                keep_secret(self, tx, &totp_secret_name(&account), Some(account.id), &secret)?;
                Ok(self.ports.totp.describe(&secret, &self.policy.title, account.label())?)
            })
        })
    }

    /// Turns the second factor on, and returns the recovery codes, which are not shown again.
    pub fn confirm_second_factor(
        &self,
        caller: &Caller,
        code: &OneTimeCode,
    ) -> Result<Vec<String>> {
        let codes = (0..RECOVERY_CODES).map(|_| self.random_bytes().map(recovery_code));
        let codes = codes.collect::<Result<Vec<_>, _>>()?;
        with_code(
            self,
            caller,
            code,
            |tx| lock_for_enrolment(tx, caller),
            |tx, account| keep_recovery_codes(self, tx, account, &codes),
        )?;
        Ok(codes)
    }

    pub fn disable_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
        code: &OneTimeCode,
    ) -> Result<()> {
        self.on_behalf_of(caller, || prove_password(self, caller, current_password))?;
        let own = AccountRef::Id(caller.own_account()?.id);
        with_code(self, caller, code, |tx| lock_enrolled(tx, caller, &own), forget_factor)
    }

    /// For an owner who has lost both the authenticator and the recovery codes.
    pub fn remove_second_factor(&self, caller: &Caller, account: &AccountRef) -> Result<()> {
        self.on_behalf_of(caller, || {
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

/// Makes a change to the caller's account that takes a right code. A wrong one is counted and
/// audited, so it commits too.
fn with_code(
    doorward: &Doorward,
    caller: &Caller,
    code: &OneTimeCode,
    lock: impl FnOnce(&dyn Records) -> Result<Account>,
    change: impl FnOnce(&dyn Records, &mut Account) -> Result<()>,
) -> Result<()> {
    let right = doorward.on_behalf_of(caller, || {
        caller.require_session()?;
        doorward.write(|tx| {
            let before = lock(tx)?;
            let mut account = before.clone();
            let right = spend_code(doorward, tx, &mut account, code)?.is_some();
            if right {
                change(tx, &mut account)?;
                save_change(doorward, tx, caller, &before, account)?;
            } else {
                doorward.record(tx, caller, Event::CodeCheckFailed(&account))?;
            }
            Ok(right)
        })
    })?;
    if right { Ok(()) } else { Err(Refusal::WrongCode.into()) }
}

/// With an unconfirmed address, a squatter could keep its true owner out even after a reset.
fn lock_for_enrolment(tx: &dyn Records, caller: &Caller) -> Result<Account> {
    match lock_for_change(tx, caller, &AccountRef::Id(caller.own_account()?.id))? {
        account if account.has_second_factor() => Err(Refusal::SecondFactorOn.into()),
        account if account.has_unconfirmed_email() => Err(Refusal::AddressUnconfirmed.into()),
        account => Ok(account),
    }
}

fn lock_enrolled(tx: &dyn Records, caller: &Caller, account: &AccountRef) -> Result<Account> {
    let account = lock_for_change(tx, caller, account)?;
    if account.has_second_factor() { Ok(account) } else { Err(Refusal::SecondFactorOff.into()) }
}
