//! API keys.

mod issuing;
mod key;
mod scopes;

pub use issuing::{KeyChanges, NewKey};
pub use key::{ApiKey, KeyName, KeySecret};
pub use scopes::Scopes;
use uuid::Uuid;

use crate::accounts::AccountId;
use crate::secrets::Digest;
use crate::storage::Stored;
use crate::{Page, Timestamp, Window};

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait KeyStore {
    fn insert(&self, key: &ApiKey, digest: &Digest) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<ApiKey>>;
    /// Oldest first.
    fn list(&self, owner: AccountId, window: Window) -> Stored<Page<ApiKey>>;
    /// Saves the name and whether the key is active.
    fn update(&self, key: &ApiKey) -> Stored<()>;
    fn replace_digest(&self, old: &Digest, new: &Digest) -> Stored<()>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    fn delete_all(&self, owner: AccountId) -> Stored<()>;
    /// Sets the time of last use, skipping any key that another transaction has locked.
    fn touch(&self, ids: &[Uuid], at: Timestamp) -> Stored<()>;
}
