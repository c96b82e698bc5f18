use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::access::{Activity, Caller, CredentialStore};
use crate::passwords::PasswordHasher;
use crate::second_factor::Totp;
use crate::secrets::{Random, Vault};
use crate::storage::{Database, Records};
use crate::tokens::TokenCodec;
use crate::{Clock, Error, Policy, Result, Timestamp};

/// Everything that the rules need from outside.
#[derive(Clone)]
pub struct Ports {
    pub database: Arc<dyn Database>,
    pub credentials: Arc<dyn CredentialStore>,
    pub hasher: Arc<dyn PasswordHasher>,
    pub tokens: Arc<dyn TokenCodec>,
    pub vault: Arc<dyn Vault>,
    pub totp: Arc<dyn Totp>,
    pub random: Arc<dyn Random>,
    pub clock: Arc<dyn Clock>,
}

/// The application. Its methods are the use cases.
pub struct Doorward {
    pub(crate) ports: Ports,
    pub(crate) policy: Policy,
    pub(crate) activity: Activity,
    /// Set by a write that fails, and cleared by [`Doorward::check_ready`].
    pub(crate) writes_in_doubt: AtomicBool,
}

impl Doorward {
    pub fn new(ports: Ports, policy: Policy) -> Self {
        Self {
            ports,
            policy,
            activity: Activity::default(),
            writes_in_doubt: AtomicBool::new(false),
        }
    }

    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    pub fn now(&self) -> Timestamp {
        self.ports.clock.now()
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

    /// Runs a signed-in caller's use case and audits its denial, if it ends in one. That entry
    /// needs a transaction of its own, since the use case's is rolled back.
    pub(crate) fn on_behalf_of<T>(
        &self,
        caller: &Caller,
        use_case: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let outcome = use_case();
        if let Err(Error::Denied(denial)) = &outcome {
            self.record_denial(caller, denial)?;
        }
        outcome
    }
}
