//! The database as the rules see it: one small store per feature, all on one connection.

use crate::accounts::AccountStore;
use crate::audit::{AuditStore, ChainStore};
use crate::import::ImportStore;
use crate::keys::KeyStore;
use crate::links::LinkStore;
use crate::mail::MailStore;
use crate::roles::RoleStore;
use crate::second_factor::RecoveryCodeStore;
use crate::secrets::SecretStore;
use crate::sessions::SessionStore;
use crate::throttle::ThrottleStore;
use crate::tokens::SigningKeyStore;
use crate::{Fault, Refusal, Timestamp};

pub type Stored<T> = Result<T, StoreError>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// An address, username or role name is in use. The transaction cannot go on.
    #[error(transparent)]
    Taken(Refusal),
    #[error(transparent)]
    Fault(#[from] Fault),
}

pub trait Database: Send + Sync {
    /// A connection that sees everything committed so far, by any process.
    fn read(&self) -> Stored<Box<dyn Records + '_>>;

    /// Starts a transaction. One thread must not hold two: an engine may have a single writer.
    fn begin(&self) -> Stored<Box<dyn Transaction + '_>>;
}

/// Rolled back when dropped without a commit.
pub trait Transaction: Records {
    /// Returns once the changes would survive a power cut.
    fn commit(self: Box<Self>) -> Stored<()>;
}

pub trait Records {
    fn accounts(&self) -> &dyn AccountStore;
    fn audit(&self) -> &dyn AuditStore;
    fn chain(&self) -> &dyn ChainStore;
    fn imports(&self) -> &dyn ImportStore;
    fn keys(&self) -> &dyn KeyStore;
    fn links(&self) -> &dyn LinkStore;
    fn mail(&self) -> &dyn MailStore;
    fn recovery_codes(&self) -> &dyn RecoveryCodeStore;
    fn roles(&self) -> &dyn RoleStore;
    fn secrets(&self) -> &dyn SecretStore;
    fn sessions(&self) -> &dyn SessionStore;
    fn signing_keys(&self) -> &dyn SigningKeyStore;
    fn throttles(&self) -> &dyn ThrottleStore;
    fn upkeep(&self) -> &dyn Upkeep;
}

/// What a transaction can have to itself. To rule out deadlock, take [`Lock::Governance`] first,
/// then an account's row, then a [`Lock::Subject`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lock {
    /// Who is an admin, and what each role permits.
    Governance,
    /// The counters of one throttled subject.
    Subject(String),
    AuditChain,
    Secrets,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Upkeep {
    /// Waits for `lock`, across processes, and holds it until the transaction ends.
    fn lock(&self, lock: &Lock) -> Stored<()>;

    /// Deletes a bounded batch of the sessions, links, counters, known addresses and finished mail
    /// whose expiry has passed. Returns how many rows went.
    fn purge_expired(&self, now: Timestamp) -> Stored<usize>;
}
