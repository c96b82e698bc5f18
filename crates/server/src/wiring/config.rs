//! What the adapters are set up from.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use doorward_crypto::{Argon2Costs, SecretKeys};
use doorward_domain::Policy;
use doorward_mail::{Letterhead, SmtpOptions};
use doorward_outbound::OutboundOptions;
use doorward_store::StoreOptions;
use doorward_web::Finding;
use secrecy::SecretString;

use crate::HttpConfig;

/// What every command needs.
#[derive(Debug, Clone)]
pub struct CoreConfig {
    pub store: StoreOptions,
    pub secrets: SecretKeys,
    pub argon2: Argon2Costs,
    pub hash_concurrency: NonZeroUsize,
    pub policy: Policy,
}

/// What only the server needs.
#[derive(Debug, Clone)]
pub struct ServeConfig {
    pub http: HttpConfig,
    pub letterhead: Letterhead,
    pub delivery: Delivery,
    pub redis_url: Option<SecretString>,
    pub rate_counters: NonZeroUsize,
}

#[derive(Debug, Clone)]
pub enum Delivery {
    Smtp(SmtpOptions),
    Files(PathBuf),
}

/// What the server needs that the types above cannot be given any more.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Extras {
    pub helo_name: Option<String>,
    /// The address that the server listens on.
    pub host: Option<IpAddr>,
    /// The file that holds the secret key, if Doorward makes that itself.
    pub secret_file: Option<PathBuf>,
    pub secret_is_placeholder: bool,
    /// What was odd about the places that the settings came from.
    pub notes: Vec<Finding>,
    /// Whether OAuth clients may register themselves.
    pub client_registration: bool,
    /// The domain that passkeys are made for, if it is not the host of the base URL.
    pub passkey_domain: Option<String>,
    pub network: Network,
}

/// The other servers that any command may have to ask.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Network {
    pub outbound: OutboundOptions,
    /// That of a range service for breached passwords.
    pub breached_passwords_url: Option<String>,
}
