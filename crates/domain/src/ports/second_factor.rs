use crate::model::accounts::AccountId;
use crate::model::second_factor::Enrolment;
use crate::model::secrets::Digest;
use crate::model::{Fault, Timestamp};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Totp: Send + Sync {
    fn describe(&self, secret: &[u8], issuer: &str, account: &str) -> Result<Enrolment, Fault>;
    /// The time step for which `code` is right, among the current one and its two neighbours.
    /// An imported `secret` may start with parameters of its own, and need not match any code
    /// in an adapter that does not know them.
    fn matching_step(&self, secret: &[u8], code: &str, now: Timestamp) -> Option<i64>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait RecoveryCodeStore {
    fn replace_all(&self, account: AccountId, codes: &[Digest]) -> Stored<()>;
    /// Deletes the code, and returns whether the account had it.
    fn spend(&self, account: AccountId, code: &Digest) -> Stored<bool>;
}
