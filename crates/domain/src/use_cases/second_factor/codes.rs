//! An account's authenticator secret and recovery codes.

use secrecy::{ExposeSecret, SecretSlice};

use crate::model::access::Origin;
use crate::model::accounts::Account;
use crate::model::authenticator::Authenticator;
use crate::model::events::{Actor, Event};
use crate::model::second_factor::{
    OneTimeCode, RECOVERY_CODES, bare, is_unused_step, recovery_code,
};
use crate::model::sign_in::Method;
use crate::model::{Refusal, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{digest_of, keep_secret, open_secret};
use crate::use_cases::throttle::guesses::throttle_code;
use crate::use_cases::ways_in::facts::has_passkey;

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
        // A secret that was never confirmed proves nothing.
        let secret = open_secret(doorward, tx, &totp_secret_name(account))?
            .filter(|_| account.has_second_factor());
        if secret.is_some_and(|secret| spend_step(doorward, account, &secret, code)) {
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

/// Like [`spend_code`], for the first code of a new authenticator, which turns two-factor login on.
pub(crate) fn spend_first_code(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &mut Account,
    code: &OneTimeCode,
) -> Result<Option<Method>> {
    throttle_code(doorward, tx, account.id, || {
        let secret = open_secret(doorward, tx, &totp_secret_name(account))?
            .ok_or(Refusal::SecondFactorOff)?;
        Ok(spend_step(doorward, account, &secret, code).then_some(Method::OneTimeCode))
    })
}

fn spend_step(
    doorward: &Doorward,
    account: &mut Account,
    secret: &SecretSlice<u8>,
    code: &OneTimeCode,
) -> bool {
    let step =
        doorward.ports.totp.matching_step(secret.expose_secret(), code.expose(), doorward.now());
    let is_right = step.is_some_and(|step| is_unused_step(step, account));
    if is_right {
        account.totp_step = step;
    }
    is_right
}

/// Two-factor login may also rest on passkeys alone.
pub(crate) fn has_authenticator(db: &dyn Records, account: &Account) -> Result<bool> {
    Ok(account.has_second_factor() && db.secrets().get(&totp_secret_name(account))?.is_some())
}

/// Turns two-factor login on without an authenticator. The account must be saved afterwards.
pub(crate) fn rely_on_passkeys(tx: &dyn Records, account: &mut Account) -> Result<()> {
    account.totp_step = Some(0);
    drop_authenticator(tx, account)
}

pub(crate) fn drop_authenticator(tx: &dyn Records, account: &Account) -> Result<()> {
    Ok(tx.secrets().delete(&totp_secret_name(account))?)
}

/// Replaces the account's recovery codes, and returns the new ones.
pub(crate) fn renew_recovery_codes(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
) -> Result<Vec<String>> {
    let codes = (0..RECOVERY_CODES).map(|_| doorward.random_bytes().map(recovery_code));
    let codes = codes.collect::<Result<Vec<_>, _>>()?;
    keep_recovery_codes(doorward, tx, account, &codes).map(|()| codes)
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
    // They also stand in for a passkey.
    if !has_passkey(tx, account)? {
        tx.recovery_codes().replace_all(account.id, &[])?;
    }
    drop_authenticator(tx, account)
}

pub(crate) fn totp_secret_name(account: &Account) -> String {
    format!("totp/{}", account.uuid)
}
