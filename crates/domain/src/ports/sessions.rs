use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::sessions::Session;
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait SessionStore {
    fn insert(&self, session: &Session) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<Session>>;
    /// Saves a rotation, with the new expiry and last use, only if the stored session is still at
    /// `generation`, and says so.
    fn replace(&self, generation: i32, session: &Session) -> Stored<bool>;
    /// The account's unexpired sessions, newest first.
    fn list(&self, account: AccountId, now: Timestamp, window: Window) -> Stored<Page<Session>>;
    /// Returns whether the account had that session.
    fn delete(&self, account: AccountId, id: Uuid) -> Stored<bool>;
    fn delete_all(&self, account: AccountId, except: Option<Uuid>) -> Stored<usize>;
    /// Sets the time of last use, skipping any session that another transaction has locked.
    fn touch(&self, ids: &[Uuid], at: Timestamp) -> Stored<()>;
}
