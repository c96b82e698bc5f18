//! What the hasher answers.

use super::PasswordHash;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Wrong,
    Right,
    /// Right, and the stored hash is of another kind or cost: here is its replacement.
    Upgrade(PasswordHash),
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
