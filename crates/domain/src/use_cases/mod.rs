//! The top floor. A use case authorises, loads, decides, saves and records.
//!
//! The use cases of the first release are methods of [`Doorward`]. A later feature is a small
//! service that borrows it. A step that several use cases share is a function, so that each file's
//! imports show all that it depends on.

pub(crate) mod access;
pub(crate) mod accounts;
pub(crate) mod applications;
pub(crate) mod audit;
pub(crate) mod checkup;
pub(crate) mod email_sign_in;
pub(crate) mod events;
pub(crate) mod first_admin;
pub(crate) mod housekeeping;
pub(crate) mod import;
pub(crate) mod invitations;
pub(crate) mod keys;
pub(crate) mod links;
pub(crate) mod mail;
pub(crate) mod outbox;
pub(crate) mod passkeys;
pub(crate) mod passwords;
pub(crate) mod provider;
pub(crate) mod rate_limits;
pub(crate) mod roles;
pub(crate) mod second_factor;
pub(crate) mod secrets;
pub(crate) mod sessions;
pub(crate) mod sign_in;
pub(crate) mod throttle;
pub(crate) mod tokens;
pub(crate) mod upstream;
pub(crate) mod ways_in;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use uuid::Uuid;

use crate::compat::credentials::WithoutProofs;
use crate::model::access::Activity;
use crate::model::applications::Repeats;
use crate::model::entry::EntryPolicy;
use crate::model::provider::ProviderKey;
use crate::model::{Error, Fault, Policy, Result, Timestamp};
use crate::ports::Ports;
use crate::ports::breaches::BreachedPasswords;
use crate::ports::foreign_hashes::ForeignHashes;
use crate::ports::passkeys::WebAuthn;
use crate::ports::proven_credentials::ProvenCredentialStore;
use crate::ports::signatures::{Signatures, Signer};
use crate::ports::storage::Records;
use crate::ports::upstream::{UpstreamClient, UpstreamSignatures};

/// The application: the ports and the operator's policy, on which the use cases run.
pub struct Doorward {
    pub(crate) ports: Ports,
    pub(crate) policy: Policy,
    pub(crate) entry: EntryPolicy,
    credentials: Arc<dyn ProvenCredentialStore>,
    foreign_hashes: Option<Arc<dyn ForeignHashes>>,
    signatures: Option<Arc<dyn Signatures>>,
    signers: Mutex<Vec<(ProviderKey, Arc<dyn Signer>)>>,
    webauthn: Option<Arc<dyn WebAuthn>>,
    upstream_ports: Option<(Arc<dyn UpstreamClient>, Arc<dyn UpstreamSignatures>)>,
    breaches: Option<Arc<dyn BreachedPasswords>>,
    activity: Activity,
    repeats: Repeats,
    /// Set by a write that fails, and cleared by [`Doorward::check_ready`].
    writes_in_doubt: AtomicBool,
}

impl Doorward {
    pub fn new(ports: Ports, policy: Policy) -> Self {
        Self {
            credentials: Arc::new(WithoutProofs(ports.credentials.clone())),
            ports,
            policy,
            entry: EntryPolicy::default(),
            foreign_hashes: None,
            signatures: None,
            signers: Mutex::default(),
            webauthn: None,
            upstream_ports: None,
            breaches: None,
            activity: Activity::default(),
            repeats: Repeats::default(),
            writes_in_doubt: AtomicBool::new(false),
        }
    }

    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    #[doc(hidden)]
    pub fn with_entry_policy(mut self, entry: EntryPolicy) -> Self {
        // Anyone can type an e-mail address at an allowed domain.
        self.policy.require_verified_email |= !entry.sign_up.domains.is_empty();
        Self { entry, ..self }
    }

    /// Takes the place of [`Ports::credentials`].
    #[doc(hidden)]
    pub fn with_proven_credentials(self, credentials: Arc<dyn ProvenCredentialStore>) -> Self {
        Self { credentials, ..self }
    }

    /// Without it, only what [`Ports::hasher`] adopts can be imported.
    #[doc(hidden)]
    pub fn with_foreign_hashes(self, hashes: Arc<dyn ForeignHashes>) -> Self {
        Self { foreign_hashes: Some(hashes), ..self }
    }

    /// Without it, there is no OpenID Connect provider.
    #[doc(hidden)]
    pub fn with_signatures(self, signatures: Arc<dyn Signatures>) -> Self {
        Self { signatures: Some(signatures), ..self }
    }

    /// Without it, there are no passkeys.
    #[doc(hidden)]
    pub fn with_webauthn(self, webauthn: Arc<dyn WebAuthn>) -> Self {
        Self { webauthn: Some(webauthn), ..self }
    }

    /// Without these, no identity provider can be asked.
    #[doc(hidden)]
    pub fn with_upstream(
        self,
        client: Arc<dyn UpstreamClient>,
        signatures: Arc<dyn UpstreamSignatures>,
    ) -> Self {
        Self { upstream_ports: Some((client, signatures)), ..self }
    }

    /// Without it, only the built-in list knows which passwords are common.
    #[doc(hidden)]
    pub fn with_breached_passwords(self, breaches: Arc<dyn BreachedPasswords>) -> Self {
        Self { breaches: Some(breaches), ..self }
    }

    #[doc(hidden)]
    pub fn entry_policy(&self) -> &EntryPolicy {
        &self.entry
    }

    pub fn now(&self) -> Timestamp {
        self.ports.clock.now()
    }

    pub fn random_bytes<const N: usize>(&self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        self.ports.random.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// `N` random bytes as URL-safe text.
    pub fn random_text<const N: usize>(&self) -> Result<String, Fault> {
        Ok(BASE64_URL_SAFE_NO_PAD.encode(self.random_bytes::<N>()?))
    }

    fn foreign_hashes(&self) -> Result<&dyn ForeignHashes, Fault> {
        self.foreign_hashes.as_deref().ok_or(Fault::new("no adapter reads other systems' hashes"))
    }

    pub(crate) fn new_id(&self) -> Result<Uuid, Fault> {
        Ok(uuid::Builder::from_random_bytes(self.random_bytes()?).into_uuid())
    }

    pub(crate) fn read<T>(&self, work: impl FnOnce(&dyn Records) -> Result<T>) -> Result<T> {
        work(&*self.ports.database.read()?)
    }

    /// Runs `work` in a transaction, which commits only if `work` succeeds.
    pub(crate) fn write<T>(&self, work: impl FnOnce(&dyn Records) -> Result<T>) -> Result<T> {
        let attempt = || {
            let transaction = self.ports.database.begin()?;
            let outcome = work(&*transaction)?;
            transaction.commit()?;
            Ok(outcome)
        };
        let outcome = attempt();
        if matches!(outcome, Err(Error::Unavailable(_))) {
            self.writes_in_doubt.store(true, Ordering::Relaxed);
        }
        outcome
    }
}
