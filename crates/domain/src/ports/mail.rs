use uuid::Uuid;

use crate::model::mail::{Letter, QueuedMail};
use crate::model::outbox::{DeliveryError, DeliveryStatus};
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Mailer: Send + Sync {
    fn send(&self, letter: &Letter) -> Result<(), DeliveryError>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait MailStore {
    fn insert(&self, mail: &QueuedMail) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<QueuedMail>>;
    /// A queued mail that is due: of those tried least, the one that has been due longest.
    fn next_due(&self, now: Timestamp) -> Stored<Option<QueuedMail>>;
    /// Saves `new` only if the stored status and attempts are still those of `old`, and says so.
    fn replace(&self, old: &QueuedMail, new: &QueuedMail) -> Stored<bool>;
    /// Newest first.
    fn list(&self, status: Option<DeliveryStatus>, window: Window) -> Stored<Page<QueuedMail>>;
}
