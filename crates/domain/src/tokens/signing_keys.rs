//! The key pairs behind ES256 access tokens, shared by all instances through the database.
//!
//! A key is published, then signs, then only verifies, and is then deleted.

use chrono::TimeDelta;
use secrecy::{ExposeSecret, SecretSlice};

use crate::access::Caller;
use crate::audit::{Action, Event};
use crate::sessions::LONGEST_ACCESS_LIFETIME;
use crate::storage::{Lock, Records, Stored};
use crate::{Doorward, Fault, Result, Timestamp};

/// Covers instances that are slow to notice a new key, and clocks that differ.
const RETIREMENT_MARGIN: TimeDelta = TimeDelta::minutes(5);

/// A point on P-256, with coordinates in URL-safe Base64 as a JWK has them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PublicKey {
    pub kid: String,
    pub x: String,
    pub y: String,
}

#[derive(Debug)]
pub struct KeyPair {
    pub public: PublicKey,
    pub private: SecretSlice<u8>,
}

#[derive(Debug)]
pub struct KeyRing {
    pub signer: KeyPair,
    pub verifiers: Vec<PublicKey>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SigningKey {
    pub public: PublicKey,
    pub signs_from: Timestamp,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait SigningKeyStore {
    /// In order of `signs_from`.
    fn all(&self) -> Stored<Vec<SigningKey>>;
    fn insert(&self, key: &SigningKey) -> Stored<()>;
    fn delete(&self, kid: &str) -> Stored<()>;
}

impl Doorward {
    /// Empty while tokens are signed with the server's secret, which is never published.
    pub fn public_keys(&self) -> Result<Vec<PublicKey>> {
        if !self.policy.public_key_tokens {
            return Ok(Vec::new());
        }
        let keys = self.read(|db| Ok(db.signing_keys().all()?))?;
        Ok(keys[self.count_retired(&keys)..].iter().map(|key| key.public.clone()).collect())
    }

    /// Publishes a new key now, to sign after `notice`: time for verifiers to fetch it.
    pub fn rotate_signing_key(&self, notice: TimeDelta) -> Result<SigningKey> {
        self.ensure_signing_key()?;
        self.write(|tx| {
            let key = self.add_signing_key(tx, self.now() + notice)?;
            let event =
                Event::about_system(Action::SigningKeyRotated).with("kid", &*key.public.kid);
            self.record_by(tx, &Caller::operator(), event)?;
            Ok(key)
        })
    }

    /// Brings this instance up to date with the keys in the database.
    pub fn load_signing_keys(&self) -> Result<()> {
        if !self.policy.public_key_tokens {
            return Ok(());
        }
        let ring = self.read(|db| {
            let keys = db.signing_keys().all()?;
            let missing = || Fault::new("the database has no signing key");
            let signer = keys.iter().rfind(|key| key.signs_from <= self.now()).or(keys.first());
            let public = signer.ok_or_else(missing)?.public.clone();
            let private = self.open_secret(db, &secret_name(&public))?.ok_or_else(missing)?;
            let live = &keys[self.count_retired(&keys)..];
            let verifiers = live.iter().map(|key| key.public.clone()).collect();
            Ok(KeyRing { signer: KeyPair { public, private }, verifiers })
        })?;
        Ok(self.ports.tokens.use_key_ring(ring)?)
    }

    pub(crate) fn ensure_signing_key(&self) -> Result<()> {
        if !self.policy.public_key_tokens {
            return Ok(());
        }
        self.write(|tx| {
            tx.upkeep().lock(&Lock::Secrets)?;
            if tx.signing_keys().all()?.is_empty() {
                self.add_signing_key(tx, self.now())?;
            }
            Ok(())
        })
    }

    pub(crate) fn retire_signing_keys(&self) -> Result<()> {
        self.write(|tx| {
            let keys = tx.signing_keys().all()?;
            for key in &keys[..self.count_retired(&keys)] {
                tx.signing_keys().delete(&key.public.kid)?;
                tx.secrets().delete(&secret_name(&key.public))?;
            }
            Ok(())
        })
    }

    /// How many of the oldest keys were replaced so long ago that all their tokens have expired.
    fn count_retired(&self, keys: &[SigningKey]) -> usize {
        let lifetime = self.policy.access_token_lifetime.unwrap_or(LONGEST_ACCESS_LIFETIME);
        let horizon = self.now() - lifetime - RETIREMENT_MARGIN;
        keys.iter().skip(1).take_while(|successor| successor.signs_from < horizon).count()
    }

    fn add_signing_key(&self, tx: &dyn Records, signs_from: Timestamp) -> Result<SigningKey> {
        let KeyPair { public, private } = self.ports.tokens.generate_key_pair()?;
        self.keep_secret(tx, &secret_name(&public), None, private.expose_secret())?;
        let key = SigningKey { public, signs_from };
        tx.signing_keys().insert(&key)?;
        Ok(key)
    }
}

fn secret_name(key: &PublicKey) -> String {
    format!("signing-key/{}", key.kid)
}
