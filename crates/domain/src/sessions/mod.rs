//! Sessions: opened by a login, kept alive by refreshing, and ended at once by deleting the row.

mod browser;
mod listing;
mod login;
mod refresh;
mod session;

pub use browser::{BrowserLogin, Cookies};
pub use login::{Login, LoginRefusal};
pub use refresh::{PendingRotation, Refreshed};
pub(crate) use session::LONGEST_ACCESS_LIFETIME;
pub use session::{Rotation, Session, SignedIn, Tokens};
use uuid::Uuid;

use crate::accounts::AccountId;
use crate::storage::Stored;
use crate::{Page, Timestamp, Window};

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
