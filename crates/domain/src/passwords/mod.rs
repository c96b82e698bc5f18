//! Choosing, storing and checking passwords.

mod change;
mod password;

pub use password::{Password, PasswordAttempt, PasswordHash, Strength};

use crate::accounts::{Account, AccountRef, LoginName};
use crate::text::fold;
use crate::{Doorward, Fault, Problem, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Wrong,
    Right,
    /// Right, and the stored hash is of another kind or cost: here is its replacement.
    Upgrade(PasswordHash),
}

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

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum HashProblem {
    #[error("this is not a password hash in a known format")]
    UnknownFormat,
    #[error("this looks like a hash, but is damaged or of a kind that Doorward cannot check")]
    Unsupported,
    #[error("this hash's costs are so high that checking it would stall the server")]
    TooCostly,
}

impl Doorward {
    /// A random password that meets every [`Strength`].
    pub fn generate_password(&self) -> Result<Password> {
        // The 144 random bits are the strength; the prefix only satisfies composition rules.
        Ok(Password::generated(format!("Dw7@{}", self.random_text::<18>()?)))
    }

    pub(crate) fn hash_new_password(
        &self,
        password: &Password,
        owner: &Account,
        field: &'static str,
    ) -> Result<PasswordHash> {
        self.check_unguessable(password, owner, field)?;
        Ok(self.ports.hasher.hash(password)?)
    }

    /// Refuses what a guesser tries first: a common password, the account's own names, and the
    /// site's, with or without digits after it.
    pub(crate) fn check_unguessable(
        &self,
        password: &Password,
        owner: &Account,
        field: &'static str,
    ) -> Result<()> {
        let is_obvious = || {
            let stem = password.expose().trim_end_matches(|c: char| c.is_ascii_digit());
            LoginName::parse(password.expose())
                .is_ok_and(|name| owner.is_named_by(&AccountRef::Login(name)))
                || fold(stem) == fold(&self.policy.title)
        };
        if self.policy.reject_common_passwords && (password.is_common() || is_obvious()) {
            return Err(Problem::CommonPassword.at(field).into());
        }
        Ok(())
    }
}
