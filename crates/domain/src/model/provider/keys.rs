//! The provider's signing keys. They are apart from those of the APIs' tokens, so that neither can
//! vouch for the other.
//!
//! A key is published, then signs, is then published for as long as its tokens last, and is then
//! kept a while longer, since an application sends back an old ID token when someone signs out.

use chrono::TimeDelta;
use serde_json::{Map, Value};

use crate::model::Timestamp;
use crate::model::applications::Algorithm;

/// Covers clocks that differ.
const MARGIN: TimeDelta = TimeDelta::minutes(5);
const KEPT_FOR_HINTS: TimeDelta = TimeDelta::days(30);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProviderKey {
    pub kid: String,
    pub algorithm: Algorithm,
    /// The members of its JWK that make up the public key.
    pub public: Map<String, Value>,
    pub signs_from: Timestamp,
}

/// In order of `signs_from`.
pub(crate) struct KeySet(pub(crate) Vec<ProviderKey>);

impl KeySet {
    /// `None` only if there is no key for the algorithm.
    pub(crate) fn signer(&self, algorithm: Algorithm, now: Timestamp) -> Option<&ProviderKey> {
        let of_kind = || self.0.iter().filter(|key| key.algorithm == algorithm);
        of_kind().rfind(|key| key.signs_from <= now).or(of_kind().next())
    }

    pub(crate) fn is_complete(&self) -> bool {
        Algorithm::ALL.iter().all(|algorithm| self.0.iter().any(|key| key.algorithm == *algorithm))
    }

    /// Those whose tokens may be unexpired, and those that have yet to sign.
    pub(crate) fn published(&self, token_lifetime: TimeDelta, now: Timestamp) -> Vec<ProviderKey> {
        let horizon = now - token_lifetime - MARGIN;
        self.0.iter().filter(|key| !self.was_replaced_before(key, horizon)).cloned().collect()
    }

    pub(crate) fn spent(&self, token_lifetime: TimeDelta, now: Timestamp) -> Vec<&ProviderKey> {
        let horizon = now - token_lifetime - KEPT_FOR_HINTS;
        self.0.iter().filter(|key| self.was_replaced_before(key, horizon)).collect()
    }

    fn was_replaced_before(&self, key: &ProviderKey, time: Timestamp) -> bool {
        let mut later = self.0.iter().skip_while(|other| other.kid != key.kid).skip(1);
        later.any(|other| other.algorithm == key.algorithm && other.signs_from < time)
    }
}
