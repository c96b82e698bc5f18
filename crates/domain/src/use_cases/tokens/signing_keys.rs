//! The key pairs behind ES256 access tokens, shared by all instances through the database.

use chrono::TimeDelta;
use secrecy::ExposeSecret;

use crate::model::access::Caller;
use crate::model::events::Event;
use crate::model::tokens::{KeyAges, KeyPair, KeyRing, PublicKey, SigningKey};
use crate::model::{Fault, Result, Timestamp};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{keep_secret, open_secret};

impl Doorward {
    /// Empty while tokens are signed with the server's secret, which is never published.
    pub fn public_keys(&self) -> Result<Vec<PublicKey>> {
        if !self.policy.public_key_tokens {
            return Ok(Vec::new());
        }
        let keys = self.read(|db| Ok(db.signing_keys().all()?))?;
        Ok(KeyAges::of(&keys, &self.policy, self.now()).published())
    }

    /// Publishes a new key now, to sign after `notice`: time for verifiers to fetch it.
    pub fn rotate_signing_key(&self, notice: TimeDelta) -> Result<SigningKey> {
        ensure_signing_key(self)?;
        self.write(|tx| {
            let key = add_signing_key(self, tx, self.now() + notice)?;
            self.record(tx, &Caller::operator(), Event::SigningKeyRotated(&key))?;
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
            let ages = KeyAges::of(&keys, &self.policy, self.now());
            let missing = || Fault::new("the database has no signing key");
            let public = ages.signer.ok_or_else(missing)?.public.clone();
            let private = open_secret(self, db, &secret_name(&public))?.ok_or_else(missing)?;
            Ok(KeyRing { signer: KeyPair { public, private }, verifiers: ages.published() })
        })?;
        Ok(self.ports.tokens.use_key_ring(ring)?)
    }
}

pub(crate) fn ensure_signing_key(doorward: &Doorward) -> Result<()> {
    if !doorward.policy.public_key_tokens {
        return Ok(());
    }
    doorward.write(|tx| {
        tx.upkeep().lock(&Lock::Secrets)?;
        if tx.signing_keys().all()?.is_empty() {
            add_signing_key(doorward, tx, doorward.now())?;
        }
        Ok(())
    })
}

pub(crate) fn retire_signing_keys(doorward: &Doorward) -> Result<()> {
    doorward.write(|tx| {
        let keys = tx.signing_keys().all()?;
        for key in KeyAges::of(&keys, &doorward.policy, doorward.now()).retired {
            tx.signing_keys().delete(&key.public.kid)?;
            tx.secrets().delete(&secret_name(&key.public))?;
        }
        Ok(())
    })
}

fn add_signing_key(
    doorward: &Doorward,
    tx: &dyn Records,
    signs_from: Timestamp,
) -> Result<SigningKey> {
    let KeyPair { public, private } = doorward.ports.tokens.generate_key_pair()?;
    keep_secret(doorward, tx, &secret_name(&public), None, private.expose_secret())?;
    let key = SigningKey { public, signs_from };
    tx.signing_keys().insert(&key)?;
    Ok(key)
}

fn secret_name(key: &PublicKey) -> String {
    format!("signing-key/{}", key.kid)
}
