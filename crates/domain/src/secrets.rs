//! Randomness, and everything that hangs on the server's secret key.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use secrecy::{ExposeSecret, SecretSlice};
use uuid::Uuid;

use crate::access::Caller;
use crate::accounts::AccountId;
use crate::audit::{Action, Event};
use crate::storage::{Lock, Records, Stored};
use crate::{Doorward, Fault, Result};

/// An encrypted value of no use but to show whether a key fits the database.
const CANARY: &str = "canary";
const REENCRYPTION_BATCH: u32 = 500;

text_value! {
    /// A one-way hash of a random secret: an API key or a recovery code.
    Digest
}

text_value! {
    /// A message authentication code, which names the key that made it.
    Mac
}

text_value! {
    /// An encrypted secret, which names the key that made it.
    Ciphertext
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MacCheck {
    Valid,
    Invalid,
    /// Made with a key that is neither the current one nor a previous one.
    UnknownKey,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Random: Send + Sync {
    /// Fills `bytes` from a cryptographically secure generator.
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Fault>;
}

/// Writes with the current key, and reads with that or any previous one.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Vault: Send + Sync {
    /// Encrypts `secret` so that it decrypts only under the same `name`.
    fn encrypt(&self, name: &str, secret: &[u8]) -> Result<Ciphertext, Fault>;
    /// `None` when no key fits.
    fn decrypt(&self, name: &str, ciphertext: &Ciphertext) -> Option<SecretSlice<u8>>;
    fn is_current(&self, ciphertext: &Ciphertext) -> bool;
    fn has_previous_keys(&self) -> bool;
    fn mac(&self, message: &[u8]) -> Mac;
    fn check_mac(&self, message: &[u8], mac: &Mac) -> MacCheck;
    /// SHA-256, with no key.
    fn digest(&self, secret: &[u8]) -> Digest;
    /// What the server that keys were imported from stored for `key`, if its secret is known.
    fn legacy_digest(&self, key: &[u8]) -> Option<Digest>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait SecretStore {
    fn get(&self, name: &str) -> Stored<Option<Ciphertext>>;
    /// Creates or replaces a secret. One with an `owner` is deleted with that account.
    fn put(&self, name: &str, owner: Option<AccountId>, value: &Ciphertext) -> Stored<()>;
    /// Replaces a secret only if it still has the value `old`.
    fn replace(&self, name: &str, old: &Ciphertext, new: &Ciphertext) -> Stored<()>;
    fn delete(&self, name: &str) -> Stored<()>;
    /// The next secrets in order of name.
    fn after(&self, name: &str, limit: u32) -> Stored<Vec<(String, Ciphertext)>>;
}

impl Doorward {
    /// Fails unless the configured keys include the one that the database was last used with.
    pub fn check_secret_key(&self) -> Result<()> {
        if self.read(|db| self.open_secret(db, CANARY))?.is_some() {
            return Ok(());
        }
        self.write(|tx| {
            tx.upkeep().lock(&Lock::Secrets)?;
            match self.open_secret(tx, CANARY)? {
                Some(_) => Ok(()),
                None => self.keep_secret(tx, CANARY, None, CANARY.as_bytes()),
            }
        })
    }

    /// Completes the restore of an export, in its transaction: the export must fit this server's
    /// secret, since its audit log and second factors would be of no use otherwise.
    pub fn accept_restore(&self, tx: &dyn Records, source: &str) -> Result<()> {
        self.open_secret(tx, CANARY).map_err(|_| {
            Fault::new(
                "this export was made under another SECRET_KEY; set that key and import it again",
            )
        })?;
        self.record_by(
            tx,
            &Caller::operator(),
            Event::about_system(Action::Restore).with("source", source),
        )
    }

    /// Moves every secret that was encrypted with a previous key to the current one.
    pub(crate) fn reencrypt_secrets(&self) -> Result<()> {
        let vault = &self.ports.vault;
        let mut cursor = vault.has_previous_keys().then(String::new);
        while let Some(after) = cursor {
            cursor = self.write(|tx| {
                let mut batch = tx.secrets().after(&after, REENCRYPTION_BATCH)?;
                for (name, old) in batch.iter().filter(|(_, value)| !vault.is_current(value)) {
                    let new = vault.encrypt(name, self.decrypt(name, old)?.expose_secret())?;
                    tx.secrets().replace(name, old, &new)?;
                }
                Ok(batch.pop().map(|(name, _)| name))
            })?;
        }
        Ok(())
    }

    pub(crate) fn keep_secret(
        &self,
        tx: &dyn Records,
        name: &str,
        owner: Option<AccountId>,
        secret: &[u8],
    ) -> Result<()> {
        Ok(tx.secrets().put(name, owner, &self.ports.vault.encrypt(name, secret)?)?)
    }

    pub(crate) fn open_secret(
        &self,
        db: &dyn Records,
        name: &str,
    ) -> Result<Option<SecretSlice<u8>>> {
        db.secrets().get(name)?.map(|value| self.decrypt(name, &value)).transpose()
    }

    fn decrypt(&self, name: &str, value: &Ciphertext) -> Result<SecretSlice<u8>> {
        Ok(self.ports.vault.decrypt(name, value).ok_or_else(|| {
            Fault::new(
                "SECRET_KEY does not fit this database; restore the key that it was used with, \
                 or list that key in PREVIOUS_SECRET_KEYS",
            )
        })?)
    }

    pub fn random_bytes<const N: usize>(&self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        self.ports.random.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// `N` random bytes as URL-safe text.
    pub fn random_text<const N: usize>(&self) -> Result<String, Fault> {
        Ok(BASE64_URL_SAFE_NO_PAD.encode(self.random_bytes::<N>()?))
    }

    pub(crate) fn new_id(&self) -> Result<Uuid, Fault> {
        Ok(uuid::Builder::from_random_bytes(self.random_bytes()?).into_uuid())
    }
}
