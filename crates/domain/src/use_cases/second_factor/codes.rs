//! An account's authenticator secret and recovery codes.

use secrecy::ExposeSecret;

use crate::model::access::Origin;
use crate::model::accounts::Account;
use crate::model::authenticator::Authenticator;
use crate::model::events::{Actor, Event};
use crate::model::second_factor::{OneTimeCode, bare, is_unused_step};
use crate::model::sign_in::Method;
use crate::model::{Refusal, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{digest_of, keep_secret, open_secret};
use crate::use_cases::throttle::guesses::throttle_code;

/// Uses up `code` if it is right, and says of which kind it was. The account must be locked, and
/// saved afterwards.
pub(crate) fn spend_code(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    account: &mut Account,
    code: &OneTimeCode,
) -> Result<Option<Method>> {
    throttle_code(doorward, tx, account.id, || {
        let secret = open_secret(doorward, tx, &totp_secret_name(account))?;
        let secret = secret.ok_or(Refusal::SecondFactorOff)?;
        let totp = &doorward.ports.totp;
        let step = totp.matching_step(secret.expose_secret(), code.expose(), doorward.now());
        if step.is_some_and(|step| is_unused_step(step, account)) {
            account.totp_step = step;
            return Ok(Some(Method::OneTimeCode));
        }
        let digest = digest_of(doorward, code.expose());
        if !tx.recovery_codes().spend(account.id, &digest)? {
            return Ok(None);
        }
        doorward.record(tx, Actor::Claimant(account, origin), Event::RecoveryCodeUsed(account))?;
        Ok(Some(Method::RecoveryCode))
    })
}

pub(crate) fn keep_authenticator(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    authenticator: &Authenticator,
) -> Result<()> {
    let secret = authenticator.to_stored();
    keep_secret(doorward, tx, &totp_secret_name(account), Some(account.id), secret.expose_secret())
}

pub(crate) fn keep_recovery_codes(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    codes: &[String],
) -> Result<()> {
    let digests: Vec<_> = codes.iter().map(|code| digest_of(doorward, &bare(code))).collect();
    Ok(tx.recovery_codes().replace_all(account.id, &digests)?)
}

/// Also drops an enrolment that was begun and never confirmed.
pub(crate) fn forget_factor(tx: &dyn Records, account: &mut Account) -> Result<()> {
    // Whoever stole the authenticator must not count as having the one that replaces it.
    if let Some(store) = tx.proofs().filter(|_| account.has_second_factor()) {
        store.forget_all(account.id)?;
    }
    account.totp_step = None;
    tx.recovery_codes().replace_all(account.id, &[])?;
    Ok(tx.secrets().delete(&totp_secret_name(account))?)
}

pub(crate) fn totp_secret_name(account: &Account) -> String {
    format!("totp/{}", account.uuid)
}
