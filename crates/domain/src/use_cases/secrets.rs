//! Secrets that rest in the database, encrypted with the server's secret key.

use secrecy::{ExposeSecret, SecretSlice};

use crate::model::access::Caller;
use crate::model::accounts::AccountId;
use crate::model::events::Event;
use crate::model::secrets::{Ciphertext, Digest};
use crate::model::{Fault, Result};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;

/// An encrypted value of no use but to show whether a key fits the database.
pub(crate) const CANARY: &str = "canary";
const REENCRYPTION_BATCH: u32 = 500;

impl Doorward {
    /// Fails unless the configured keys include the one that the database was last used with.
    pub fn check_secret_key(&self) -> Result<()> {
        if self.read(|db| open_secret(self, db, CANARY))?.is_some() {
            return Ok(());
        }
        self.write(|tx| {
            tx.upkeep().lock(&Lock::Secrets)?;
            match open_secret(self, tx, CANARY)? {
                Some(_) => Ok(()),
                None => keep_secret(self, tx, CANARY, None, CANARY.as_bytes()),
            }
        })
    }

    /// Completes the restore of an export, in its transaction: the export must fit this server's
    /// secret, since its audit log and second factors would be of no use otherwise.
    pub fn accept_restore(&self, tx: &dyn Records, source: &str) -> Result<()> {
        open_secret(self, tx, CANARY).map_err(|_| {
            Fault::new(
                "this export was made under another SECRET_KEY; set that key and import it again",
            )
        })?;
        self.record(tx, &Caller::operator(), Event::Restored { source })
    }
}

/// Any key fits a database that has not been used with one.
pub(crate) fn key_fits(doorward: &Doorward, db: &dyn Records) -> Result<bool> {
    let canary = db.secrets().get(CANARY)?;
    Ok(canary.is_none_or(|value| decrypt(doorward, CANARY, &value).is_ok()))
}

/// Moves every secret that was encrypted with a previous key to the current one.
pub(crate) fn reencrypt_secrets(doorward: &Doorward) -> Result<()> {
    let vault = &doorward.ports.vault;
    let mut cursor = vault.has_previous_keys().then(String::new);
    while let Some(after) = cursor {
        cursor = doorward.write(|tx| {
            let mut batch = tx.secrets().after(&after, REENCRYPTION_BATCH)?;
            for (name, old) in batch.iter().filter(|(_, value)| !vault.is_current(value)) {
                let new = vault.encrypt(name, decrypt(doorward, name, old)?.expose_secret())?;
                tx.secrets().replace(name, old, &new)?;
            }
            Ok(batch.pop().map(|(name, _)| name))
        })?;
    }
    Ok(())
}

/// For a random secret, which needs no slow hash.
pub(crate) fn digest_of(doorward: &Doorward, secret: &str) -> Digest {
    doorward.ports.vault.digest(secret.as_bytes())
}

pub(crate) fn keep_secret(
    doorward: &Doorward,
    tx: &dyn Records,
    name: &str,
    owner: Option<AccountId>,
    secret: &[u8],
) -> Result<()> {
    Ok(tx.secrets().put(name, owner, &doorward.ports.vault.encrypt(name, secret)?)?)
}

pub(crate) fn open_secret(
    doorward: &Doorward,
    db: &dyn Records,
    name: &str,
) -> Result<Option<SecretSlice<u8>>> {
    db.secrets().get(name)?.map(|value| decrypt(doorward, name, &value)).transpose()
}

fn decrypt(doorward: &Doorward, name: &str, value: &Ciphertext) -> Result<SecretSlice<u8>> {
    Ok(doorward.ports.vault.decrypt(name, value).ok_or_else(|| {
        Fault::new(
            "SECRET_KEY does not fit this database; restore the key that it was used with, \
             or list that key in PREVIOUS_SECRET_KEYS",
        )
    })?)
}
