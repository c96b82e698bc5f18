use secrecy::SecretString;
use serde_json::Value;
use uuid::Uuid;

use crate::model::sign_in::Method;
use crate::model::upstream::{Fetch, IdentityProvider, UpstreamIdentity};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait IdentityProviderStore {
    /// Oldest first. A mapping goes when its role does.
    fn all(&self) -> Stored<Vec<IdentityProvider>>;
    /// Creates or replaces it.
    fn save(&self, provider: &IdentityProvider) -> Stored<()>;
    /// Its identities go with it.
    fn delete(&self, id: Uuid) -> Stored<()>;
}

/// Identities go with their account.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait IdentityStore {
    fn find(&self, provider: Uuid, subject: &str) -> Stored<Option<UpstreamIdentity>>;
    /// Oldest first.
    fn of_account(&self, owner: Uuid) -> Stored<Vec<UpstreamIdentity>>;
    /// Creates or replaces it.
    fn save(&self, identity: &UpstreamIdentity) -> Stored<()>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    fn delete_all_at(&self, provider: Uuid) -> Stored<()>;
    /// Does what [`ProofStore::withdraw`](super::sign_in::ProofStore::withdraw) does, to each account
    /// that has an identity at `provider`.
    fn withdraw_proofs_at(&self, provider: Uuid, methods: &[Method]) -> Stored<()>;

    /// Ends the sessions, flows and keys of each account that `provider` made.
    fn end_credentials_of_made_by(&self, provider: Uuid) -> Stored<()>;
}

/// Requests to identity providers. An error is the cause, for an admin to read.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait UpstreamClient: Send + Sync {
    /// The status and the body. It keeps to all that [`Outbound`](super::outbound::Outbound) does,
    /// bounds the answer's size, and fails at once while many requests wait for the same host.
    fn fetch(&self, request: &Fetch) -> Result<(u16, String), String>;
}

/// The signatures that identity providers make and ask for. An error is the cause.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait UpstreamSignatures: Send + Sync {
    /// The claims, if a public key in the JWK set `keys` signed the token. No claim is checked here.
    fn verify(&self, token: &str, keys: &Value) -> Result<Value, String>;
    /// Signs with ES256, under a private key in PEM form.
    fn sign(
        &self,
        key: &SecretString,
        key_id: &str,
        claims: &Value,
    ) -> Result<SecretString, String>;
}
