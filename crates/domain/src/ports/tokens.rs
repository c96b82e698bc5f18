use crate::model::Fault;
use crate::model::tokens::{Claims, KeyPair, KeyRing, SigningKey, Token, TokenKind};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait TokenCodec: Send + Sync {
    /// Equal claims give an equal token, unless they are an access token's.
    fn sign(&self, claims: &Claims) -> Result<Token, Fault>;

    /// The claims, if one of the server's keys for this `kind` signed them. The key decides the
    /// algorithm, never the token. No claim is checked here.
    fn verify(&self, token: &str, kind: TokenKind) -> Option<Claims>;

    fn generate_key_pair(&self) -> Result<KeyPair, Fault>;

    /// From now on, signs and verifies access tokens with `ring` alone.
    fn use_key_ring(&self, ring: KeyRing) -> Result<(), Fault>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait SigningKeyStore {
    /// In order of `signs_from`.
    fn all(&self) -> Stored<Vec<SigningKey>>;
    fn insert(&self, key: &SigningKey) -> Stored<()>;
    fn delete(&self, kid: &str) -> Stored<()>;
}
