//! The ways into an account, taken together: its password, passkeys, mailbox and identity providers.

mod mail;
mod refusal;
mod ways;

pub use mail::{LaterLetter, LaterMail, ListedMail, SignInSecrets};
pub use refusal::{Tried, WayInRefusal};
pub(crate) use ways::check_recent_proof_of_owner;
pub use ways::{LinkedIdentity, WayIn, WaysIn};
