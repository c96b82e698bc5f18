//! The middle floor: the traits through which the rules reach the world, and what every adapter
//! must do. Those that adapters implement are small, synchronous and `dyn`-safe.
//!
//! They name the model, and nothing above it.

pub(crate) mod access;
pub(crate) mod accounts;
pub(crate) mod applications;
pub(crate) mod audit;
pub(crate) mod audit_filing;
pub(crate) mod breaches;
pub(crate) mod clock;
pub(crate) mod destinations;
pub(crate) mod foreign_hashes;
pub(crate) mod history;
pub(crate) mod import;
pub(crate) mod invitations;
pub(crate) mod issuers;
pub(crate) mod keys;
pub(crate) mod links;
pub(crate) mod mail;
pub(crate) mod mail_records;
pub(crate) mod outbound;
pub(crate) mod outbox;
pub(crate) mod passkeys;
pub(crate) mod passwords;
pub(crate) mod proven_credentials;
pub(crate) mod provider;
pub(crate) mod rate_limits;
pub(crate) mod roles;
pub(crate) mod second_factor;
pub(crate) mod secrets;
pub(crate) mod sessions;
pub(crate) mod sign_in;
pub(crate) mod signatures;
pub(crate) mod storage;
mod stored;
pub(crate) mod throttle;
pub(crate) mod tokens;
pub(crate) mod upstream;
pub(crate) mod ways_in;

use std::sync::Arc;

pub use stored::{StoreError, Stored};

use crate::ports::access::CredentialStore;
use crate::ports::clock::Clock;
use crate::ports::passwords::PasswordHasher;
use crate::ports::second_factor::Totp;
use crate::ports::secrets::{Random, Vault};
use crate::ports::storage::Database;
use crate::ports::tokens::TokenCodec;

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
