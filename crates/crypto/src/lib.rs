//! The ports for hashing, tokens, encryption, one-time codes, passkeys and randomness.
//!
//! Every primitive comes from a library; this crate only chooses parameters and formats.

mod passkeys;
mod passwords;
mod signatures;
mod tokens;
mod totp;
mod upstream;
mod vault;

use doorward_domain::Fault;
use doorward_domain::secrets::Random;
#[doc(hidden)]
pub use passkeys::RelyingParty;
pub use passwords::{Argon2Costs, Argon2Hasher};
use secrecy::SecretString;
#[doc(hidden)]
pub use signatures::Jws;
pub use tokens::JwtCodec;
pub use totp::Rfc6238;
#[doc(hidden)]
pub use upstream::UpstreamJws;
pub use vault::KeyedVault;

/// The server's secrets.
#[derive(Debug, Clone)]
pub struct SecretKeys {
    pub current: SecretString,
    /// Still read with, never written with.
    pub previous: Vec<SecretString>,
    /// The secret of the server that API keys were imported from.
    pub legacy: Option<SecretString>,
}

/// The operating system's random generator.
pub struct SystemRandom;

impl Random for SystemRandom {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Fault> {
        aws_lc_rs::rand::fill(bytes).map_err(|_| Fault::new("the random generator failed"))
    }
}
