use serde_json::Value;
use uuid::Uuid;

use crate::model::Fault;
use crate::model::accounts::Account;
use crate::model::passkeys::{Passkey, PasskeyKey, PasskeyState, Prompt};
use crate::ports::Stored;

/// Passkeys go with their account.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait PasskeyStore {
    /// Saves nothing if any account has a passkey with this credential id, and says whether it saved.
    fn insert(&self, passkey: &Passkey) -> Stored<bool>;
    fn by_credential(&self, credential_id: &str) -> Stored<Option<Passkey>>;
    /// Oldest first.
    fn of_account(&self, owner: Uuid) -> Stored<Vec<Passkey>>;
    fn update(&self, passkey: &Passkey) -> Stored<()>;
    fn delete(&self, id: Uuid) -> Stored<()>;
}

/// The two ceremonies of WebAuthn. A `credential` is a browser's answer, in WebAuthn's JSON form.
/// It is good only for the prompt with that `state`, for `domain`, and at one of `origins`.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait WebAuthn: Send + Sync {
    /// Asks for a passkey, on no authenticator that has one of `known`.
    fn ask_to_create(
        &self,
        domain: &str,
        title: &str,
        owner: &Account,
        known: &[Passkey],
    ) -> Result<Prompt, Fault>;

    /// Asks for no attestation, and so takes any authenticator.
    fn check_created(
        &self,
        domain: &str,
        origins: &[String],
        state: &str,
        credential: &Value,
    ) -> Option<(PasskeyKey, PasskeyState)>;

    /// Asks for one of `allowed`. If there are none, it asks for any passkey that verifies its user.
    fn ask_to_sign(&self, domain: &str, allowed: &[Passkey]) -> Result<Prompt, Fault>;

    /// The id that `credential` claims to have.
    fn credential_id(&self, credential: &Value) -> Option<String>;

    /// Refuses nothing for its counter or its backup flags.
    fn check_signed(
        &self,
        domain: &str,
        origins: &[String],
        state: &str,
        credential: &Value,
        passkey: &Passkey,
    ) -> Option<PasskeyState>;
}
