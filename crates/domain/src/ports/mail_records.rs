use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::outbox::Backlog;
use crate::model::ways_in::LaterMail;
use crate::ports::Stored;

/// What is known of mail beyond the messages themselves.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait MailRecordStore {
    /// The mail is deleted when this account is.
    fn keep_owner(&self, mail: Uuid, owner: AccountId) -> Stored<()>;
    /// From now on the mail is read with this kind's [`LaterMail::nearest_kind`].
    fn keep_kind(&self, mail: Uuid, kind: LaterMail) -> Stored<()>;
    /// Those of `mail` that have such a kind.
    fn kinds(&self, mail: &[Uuid]) -> Stored<Vec<(Uuid, LaterMail)>>;
    fn backlog(&self) -> Stored<Backlog>;
}
