//! The key pairs behind ES256 access tokens.
//!
//! A key is published, then signs, then only verifies, and is then deleted.

use chrono::TimeDelta;
use secrecy::SecretSlice;

use crate::model::sessions::LONGEST_ACCESS_LIFETIME;
use crate::model::{Policy, Timestamp};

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

/// The stored keys, by where each is in its life.
pub(crate) struct KeyAges<'a> {
    /// Replaced so long ago that all their tokens have expired.
    pub(crate) retired: &'a [SigningKey],
    pub(crate) live: &'a [SigningKey],
    /// `None` only if there is no key.
    pub(crate) signer: Option<&'a SigningKey>,
}

impl<'a> KeyAges<'a> {
    /// `keys` are in order of `signs_from`.
    pub(crate) fn of(keys: &'a [SigningKey], policy: &Policy, now: Timestamp) -> Self {
        let lifetime = policy.access_token_lifetime.unwrap_or(LONGEST_ACCESS_LIFETIME);
        let horizon = now - lifetime - RETIREMENT_MARGIN;
        let successors = keys.iter().skip(1);
        let (retired, live) =
            keys.split_at(successors.take_while(|key| key.signs_from < horizon).count());
        let signer = keys.iter().rfind(|key| key.signs_from <= now).or(keys.first());
        Self { retired, live, signer }
    }

    pub(crate) fn published(&self) -> Vec<PublicKey> {
        self.live.iter().map(|key| key.public.clone()).collect()
    }
}
