use crate::model::accounts::Bar;

/// Why a token, key or link was not accepted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the {presented} {reason}")]
pub struct Rejection {
    pub presented: Presented,
    pub reason: Reason,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Presented {
    #[error("access token")]
    AccessToken,
    #[error("API key")]
    ApiKey,
    #[error("refresh token")]
    RefreshToken,
    #[error("verification code")]
    VerifyLink,
    #[error("reset code")]
    ResetLink,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    #[error("is missing")]
    Missing,
    /// Refused by its shape alone, before any cryptography.
    #[error("is malformed")]
    Malformed,
    /// Not signed by this server, or signed for another purpose.
    #[error("is not valid here")]
    Forged,
    #[error("has expired")]
    Expired,
    /// Ended, used up or deleted; for a key, also one that never existed.
    #[error("is no longer valid")]
    Revoked,
    #[error("is switched off")]
    Inactive,
    #[error("belongs to a deleted account")]
    AccountGone,
    #[error("belongs to an account that cannot sign in")]
    Barred(Bar),
    #[error("belongs to another account than the key sent with it")]
    MixedIdentities,
}

impl Reason {
    /// The session proved one factor, and its account now needs two. This enum can get no more
    /// variants, and nothing else switches a session off.
    #[doc(hidden)]
    pub const ONE_FACTOR: Self = Self::Inactive;
}
