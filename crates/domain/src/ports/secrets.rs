use secrecy::SecretSlice;

use crate::model::Fault;
use crate::model::accounts::AccountId;
use crate::model::secrets::{Ciphertext, Digest, Mac, MacCheck};
use crate::ports::Stored;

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
