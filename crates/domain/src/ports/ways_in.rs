use uuid::Uuid;

use crate::model::outbox::DeliveryError;
use crate::model::sign_in::Ceremony;
use crate::model::ways_in::LaterLetter;
use crate::ports::Stored;

/// Ceremonies go with their account, and expired ones go with the purge.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait CeremonyStore {
    fn insert(&self, ceremony: &Ceremony) -> Stored<()>;
    /// Finds an expired one too.
    fn find(&self, id: Uuid) -> Stored<Option<Ceremony>>;
    /// Deletes it, and returns it if it was there. Of two transactions, only one gets it.
    fn take(&self, id: Uuid) -> Stored<Option<Ceremony>>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait LaterMailer: Send + Sync {
    fn send_later(&self, letter: &LaterLetter) -> Result<(), DeliveryError>;
}
