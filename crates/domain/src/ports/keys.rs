use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::keys::ApiKey;
use crate::model::secrets::Digest;
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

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
