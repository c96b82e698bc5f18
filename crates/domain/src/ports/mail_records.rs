use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::outbox::Backlog;
use crate::ports::Stored;

/// What is known of mail beyond the messages themselves.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait MailRecordStore {
    /// The mail is deleted when this account is.
    fn keep_owner(&self, mail: Uuid, owner: AccountId) -> Stored<()>;
    fn backlog(&self) -> Stored<Backlog>;
}
