//! Checking a password against what is stored, which for some imported hashes includes a secret.
//!
//! Each account has its own copy of that secret, so the last copy goes with the last such hash.

use secrecy::{ExposeSecret, SecretSlice};

use crate::model::Result;
use crate::model::accounts::Account;
use crate::model::passwords::{PasswordAttempt, PasswordHash, Verdict};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{keep_secret, open_secret};

/// Call outside any transaction. Without an account or a hash, it takes as long as with one.
pub(crate) fn verify_password(
    doorward: &Doorward,
    account: Option<&Account>,
    attempt: &PasswordAttempt,
) -> Result<Verdict> {
    let hash = account.and_then(|account| account.password.as_ref());
    if let Some((account, hash)) = account.zip(hash.and_then(PasswordHash::without_secret))
        && let Some(foreign) = &doorward.foreign_hashes
        && let Some(secret) =
            doorward.read(|db| open_secret(doorward, db, &secret_name(account)))?
    {
        return Ok(foreign.verify_with_secret(attempt, &hash, secret.expose_secret())?);
    }
    Ok(doorward.ports.hasher.verify(attempt, hash.cloned())?)
}

pub(crate) fn keep_hash_secret(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    secret: &SecretSlice<u8>,
) -> Result<()> {
    keep_secret(doorward, tx, &secret_name(account), Some(account.id), secret.expose_secret())
}

/// For an account whose hash is being replaced.
pub(crate) fn drop_hash_secret(tx: &dyn Records, account: &Account) -> Result<()> {
    if account.has_hash_with_secret() {
        tx.secrets().delete(&secret_name(account))?;
    }
    Ok(())
}

fn secret_name(account: &Account) -> String {
    format!("password/{}", account.uuid)
}
