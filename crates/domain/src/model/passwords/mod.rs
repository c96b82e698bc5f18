//! Choosing, storing and checking passwords.

mod guessable;
mod hashing;
mod password;

pub(crate) use guessable::check_unguessable;
pub use hashing::{HashProblem, Verdict};
pub use password::{Password, PasswordAttempt, PasswordHash, Strength};
