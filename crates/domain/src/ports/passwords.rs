use crate::model::Fault;
use crate::model::passwords::{HashProblem, Password, PasswordAttempt, PasswordHash, Verdict};

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait PasswordHasher: Send + Sync {
    fn hash(&self, password: &Password) -> Result<PasswordHash, Fault>;

    /// With no hash the verdict is `Wrong`, after as much work as a real check takes.
    fn verify(
        &self,
        attempt: &PasswordAttempt,
        hash: Option<PasswordHash>,
    ) -> Result<Verdict, Fault>;

    /// Takes in a hash that another system made, to be verified as that system would.
    fn adopt(&self, foreign: &str) -> Result<PasswordHash, HashProblem>;
}
