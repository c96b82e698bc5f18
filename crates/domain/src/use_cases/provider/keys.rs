//! Making, rotating and using the provider's keys, which all instances share through the database.

use std::sync::{Arc, PoisonError};

use chrono::TimeDelta;
use secrecy::{ExposeSecret, SecretSlice};
use serde::de::DeserializeOwned;

use super::stores::provider_keys;
use crate::model::access::Caller;
use crate::model::applications::Algorithm;
use crate::model::events::{Event, ProviderEvent};
use crate::model::provider::{KeySet, MAX_TOKEN_LENGTH, ProviderKey, TokenType, token_lifetime};
use crate::model::{Fault, Result, Timestamp};
use crate::ports::signatures::{Signatures, Signer};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{keep_secret, open_secret};

pub struct ProviderKeys<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn provider_keys(&self) -> ProviderKeys<'_> {
        ProviderKeys { doorward: self }
    }
}

impl ProviderKeys<'_> {
    /// Never empty: an application may keep the first answer that it gets.
    pub fn published(&self) -> Result<Vec<ProviderKey>> {
        let doorward = self.doorward;
        Ok(self.complete_set()?.published(token_lifetime(&doorward.policy), doorward.now()))
    }

    /// Publishes a new key for each algorithm now, to sign after `notice`: time for applications to
    /// fetch them. While the provider has never needed a key, it makes none.
    pub fn rotate_after(&self, notice: TimeDelta) -> Result<Vec<ProviderKey>> {
        let doorward = self.doorward;
        if doorward.read(stored)?.0.is_empty() {
            return Ok(Vec::new());
        }
        let pairs = self.generate(doorward.now() + notice)?;
        doorward.write(|tx| {
            self.keep(tx, &pairs)?;
            for (key, _) in &pairs {
                let event = Event::Provider(ProviderEvent::KeyRotated(key));
                doorward.record(tx, &Caller::operator(), event)?;
            }
            Ok(pairs.iter().map(|(key, _)| key.clone()).collect())
        })
    }

    pub(crate) fn delete_spent(&self) -> Result<()> {
        let doorward = self.doorward;
        let keys = doorward.read(stored)?;
        for key in keys.spent(token_lifetime(&doorward.policy), doorward.now()) {
            doorward.write(|tx| {
                provider_keys(tx)?.delete(&key.kid)?;
                Ok(tx.secrets().delete(&secret_name(key))?)
            })?;
        }
        Ok(())
    }

    /// Call outside a transaction, since it may have to make the keys.
    pub(super) fn signers<const N: usize>(
        &self,
        algorithms: [Algorithm; N],
    ) -> Result<[Arc<dyn Signer>; N]> {
        let keys = self.complete_set()?;
        let missing = || Fault::new("the database has no key for the provider");
        let mut signers = Vec::new();
        for algorithm in algorithms {
            signers
                .push(self.open(keys.signer(algorithm, self.doorward.now()).ok_or_else(missing)?)?);
        }
        Ok(signers.try_into().map_err(|_| missing())?)
    }

    /// The claims of a token of this type that the provider signed. None of them is checked here.
    pub(super) fn verify<T: DeserializeOwned>(
        &self,
        db: &dyn Records,
        token: &str,
        typ: TokenType,
    ) -> Result<Option<T>> {
        if token.len() > MAX_TOKEN_LENGTH {
            return Ok(None);
        }
        let doorward = self.doorward;
        let keys = match typ {
            TokenType::Id => stored(db)?.0,
            TokenType::Access | TokenType::Logout => {
                stored(db)?.published(token_lifetime(&doorward.policy), doorward.now())
            }
        };
        let claims = self.signatures()?.verify(token, typ.name(), &keys);
        Ok(claims.and_then(|claims| serde_json::from_value(claims).ok()))
    }

    fn complete_set(&self) -> Result<KeySet> {
        let keys = self.doorward.read(stored)?;
        if keys.is_complete() {
            return Ok(keys);
        }
        // An RSA key takes a while to find, so no lock is held for that.
        let pairs = self.generate(self.doorward.now())?;
        self.doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Secrets)?;
            if !stored(tx)?.is_complete() {
                self.keep(tx, &pairs)?;
            }
            stored(tx)
        })
    }

    fn generate(
        &self,
        signs_from: Timestamp,
    ) -> Result<Vec<(ProviderKey, SecretSlice<u8>)>, Fault> {
        let signatures = self.signatures()?;
        Algorithm::ALL.iter().map(|algorithm| signatures.generate(*algorithm, signs_from)).collect()
    }

    fn keep(&self, tx: &dyn Records, pairs: &[(ProviderKey, SecretSlice<u8>)]) -> Result<()> {
        for (key, private) in pairs {
            keep_secret(self.doorward, tx, &secret_name(key), None, private.expose_secret())?;
            provider_keys(tx)?.insert(key)?;
        }
        Ok(())
    }

    /// Each instance decrypts and parses a key once, and holds one for each algorithm.
    fn open(&self, key: &ProviderKey) -> Result<Arc<dyn Signer>> {
        let doorward = self.doorward;
        let held = || doorward.signers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, signer)) = held().iter().find(|(own, _)| own.kid == key.kid) {
            return Ok(signer.clone());
        }
        let private = doorward.read(|db| open_secret(doorward, db, &secret_name(key)))?;
        let private = private.ok_or_else(|| Fault::new("a provider key lacks its private half"))?;
        let signer = self.signatures()?.signer(key, private.expose_secret())?;
        let mut held = held();
        held.retain(|(own, _)| own.algorithm != key.algorithm);
        held.push((key.clone(), signer.clone()));
        Ok(signer)
    }

    fn signatures(&self) -> Result<&dyn Signatures, Fault> {
        self.doorward
            .signatures
            .as_deref()
            .ok_or_else(|| Fault::new("no adapter signs the provider's tokens"))
    }
}

fn stored(db: &dyn Records) -> Result<KeySet> {
    Ok(KeySet(db.provider_keys().map_or(Ok(Vec::new()), |store| store.all())?))
}

fn secret_name(key: &ProviderKey) -> String {
    format!("provider-key/{}", key.kid)
}
