use uuid::Uuid;

use crate::model::accounts::{Account, AccountId};
use crate::model::import::Imported;
use crate::model::secrets::Digest;
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ImportStore {
    /// Keeps others from adding accounts until the transaction ends, and returns the largest id
    /// that any account has ever had.
    fn begin(&self) -> Stored<i64>;
    /// Whether no account has ever had this id.
    fn is_free(&self, id: AccountId) -> Stored<bool>;
    /// Saves an account under the id that it has.
    fn insert(&self, account: &Account) -> Stored<()>;
    fn has_key(&self, digest: &Digest) -> Stored<bool>;
    fn by_fingerprint(&self, fingerprint: &Digest) -> Stored<Option<Imported>>;
    fn by_source_id(&self, run: Uuid, source_id: &str) -> Stored<Option<Imported>>;
    fn by_account(&self, run: Uuid, account: AccountId) -> Stored<Option<Imported>>;
    /// Creates or replaces the note with this fingerprint.
    fn note(&self, imported: &Imported) -> Stored<()>;
    /// Makes sure that later accounts get larger ids than any so far.
    fn finish(&self) -> Stored<()>;
}
