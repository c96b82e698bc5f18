use uuid::Uuid;

use crate::model::sign_in::Destination;
use crate::ports::Stored;

/// Where someone was going when they asked for a mailed link. It goes when the link does.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait DestinationStore {
    fn keep(&self, link: Uuid, destination: &Destination) -> Stored<()>;
    fn of_link(&self, link: Uuid) -> Stored<Option<Destination>>;
}
