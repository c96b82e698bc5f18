use crate::model::Timestamp;
use crate::model::accounts::AccountId;
use crate::model::throttle::Counter;
use crate::ports::Stored;

/// Counters are kept per subject (what is guessed at) and source (where from).
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ThrottleStore {
    /// `None` if there is no counter or it has expired.
    fn get(&self, subject: &str, source: &str, now: Timestamp) -> Stored<Option<Counter>>;
    fn put(&self, subject: &str, source: &str, counter: &Counter) -> Stored<()>;
    fn clear(&self, subject: &str, source: &str) -> Stored<()>;
    fn clear_all(&self, subject: &str) -> Stored<()>;
    fn remember_address(&self, account: AccountId, source: &str, until: Timestamp) -> Stored<()>;
    fn knows_address(&self, account: AccountId, source: &str, now: Timestamp) -> Stored<bool>;
    fn forget_addresses(&self, account: AccountId) -> Stored<()>;
}
