use std::sync::Arc;

use secrecy::SecretSlice;
use serde_json::Value;

use crate::model::applications::Algorithm;
use crate::model::provider::ProviderKey;
use crate::model::tokens::Token;
use crate::model::{Fault, Timestamp};

/// The signatures on the provider's tokens.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Signatures: Send + Sync {
    /// A new key, and its private half.
    fn generate(
        &self,
        algorithm: Algorithm,
        signs_from: Timestamp,
    ) -> Result<(ProviderKey, SecretSlice<u8>), Fault>;
    fn signer(&self, key: &ProviderKey, private: &[u8]) -> Result<Arc<dyn Signer>, Fault>;
    /// The claims, if the token has this `typ` and one of `keys` signed it. The key decides the
    /// algorithm, never the token. No claim is checked here.
    fn verify(&self, token: &str, typ: &str, keys: &[ProviderKey]) -> Option<Value>;
}

/// One private key, ready for use.
pub trait Signer: Send + Sync {
    fn sign(&self, typ: &str, claims: &Value) -> Result<Token, Fault>;
}
