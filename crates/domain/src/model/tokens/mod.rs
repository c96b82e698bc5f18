//! Signed tokens. A token only names a session or a link; the store says whether that still holds.

mod claims;
mod signing_keys;
mod token;

pub use claims::Claims;
pub(crate) use signing_keys::KeyAges;
pub use signing_keys::{KeyPair, KeyRing, PublicKey, SigningKey};
pub use token::{Token, TokenKind};
