use crate::model::Fault;
use crate::model::import::HashKind;
use crate::model::passwords::{HashProblem, PasswordAttempt, PasswordHash, Verdict};

/// What [`PasswordHasher`](super::passwords::PasswordHasher) must be able to do besides, for weak
/// hashes and for those that need a secret.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ForeignHashes: Send + Sync {
    /// Computes nothing.
    fn kind(&self, foreign: &str) -> Result<HashKind, HashProblem>;

    /// The form in which the hash may rest. A weak one is hashed once more, which takes as long as
    /// a login; any other comes out the same each time.
    fn keep(&self, foreign: &str) -> Result<PasswordHash, Fault>;

    fn verify_with_secret(
        &self,
        attempt: &PasswordAttempt,
        hash: &PasswordHash,
        secret: &[u8],
    ) -> Result<Verdict, Fault>;
}
