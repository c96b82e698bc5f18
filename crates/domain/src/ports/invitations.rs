use uuid::Uuid;

use crate::model::accounts::Email;
use crate::model::invitations::{Invitation, InvitationLetter};
use crate::model::outbox::DeliveryError;
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

/// An invitation goes with its inviter's account, and with the purge a month after it expired.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait InvitationStore {
    /// The e-mail address has no other invitation.
    fn insert(&self, invitation: &Invitation) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<Invitation>>;
    fn by_link(&self, link: Uuid) -> Stored<Option<Invitation>>;
    /// However the address is spelled.
    fn by_email(&self, email: &Email) -> Stored<Option<Invitation>>;
    /// Newest first.
    fn list(&self, window: Window) -> Stored<Page<Invitation>>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    /// Of those whose mail is queued, due and was tried least, the one that has been due longest.
    fn next_due(&self, now: Timestamp) -> Stored<Option<Invitation>>;
    /// Saves `new`'s delivery only if the stored link, status and attempts are still those of `old`,
    /// and says so.
    fn replace_delivery(&self, old: &Invitation, new: &Invitation) -> Stored<bool>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait InvitationMailer: Send + Sync {
    fn send_invitation(&self, letter: &InvitationLetter) -> Result<(), DeliveryError>;
}
