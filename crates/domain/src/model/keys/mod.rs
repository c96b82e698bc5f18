//! API keys.

mod issuing;
mod key;
mod scopes;

pub(crate) use issuing::MAX_KEYS;
pub use issuing::{KeyChanges, NewKey};
pub use key::{ApiKey, KeyName, KeySecret};
pub use scopes::Scopes;
