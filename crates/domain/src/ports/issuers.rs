use uuid::Uuid;

use crate::model::access::CredentialId;
use crate::ports::Stored;

/// The credential with which an admin made a reset link. It goes when the link does.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait IssuerStore {
    fn keep(&self, link: Uuid, credential: CredentialId) -> Stored<()>;
    /// `None` for a link of the first release.
    fn of_link(&self, link: Uuid) -> Stored<Option<CredentialId>>;
}
