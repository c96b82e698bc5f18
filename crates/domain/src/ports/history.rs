use crate::model::Timestamp;
use crate::model::accounts::{AccountId, Provenance};
use crate::ports::Stored;

/// What is kept about accounts beside the fields of [`Account`](crate::model::accounts::Account).
/// Saving an account leaves it as it is, and it goes when the account does.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait HistoryStore {
    fn provenance(&self, account: AccountId) -> Stored<Option<Provenance>>;
    fn keep_provenance(&self, account: AccountId, provenance: Provenance) -> Stored<()>;
    fn password_issued_at(&self, account: AccountId) -> Stored<Option<Timestamp>>;
    fn keep_password_issued_at(&self, account: AccountId, at: Timestamp) -> Stored<()>;
    /// Whether there is an account, or ever was one.
    fn has_had_accounts(&self) -> Stored<bool>;
}
