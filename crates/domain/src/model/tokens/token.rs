use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use crate::model::access::{Presented, Reach};
use crate::model::text::is_base64url;

/// A JSON Web Token. It never prints.
#[derive(Debug, Clone)]
pub struct Token(SecretString);

impl Token {
    pub const MAX_LENGTH: usize = 1024;

    pub fn from_signed(text: String) -> Self {
        Self(text.into())
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    /// Whether `text` has a token's size and shape, which costs far less than a signature check.
    pub fn is_well_formed(text: &str) -> bool {
        let mut parts = text.split('.');
        let mut next_is_part =
            || parts.next().is_some_and(|part| !part.is_empty() && is_base64url(part));
        text.len() <= Self::MAX_LENGTH && (0..3).all(|_| next_is_part()) && parts.next().is_none()
    }
}

/// What a token is for. One kind never passes for another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TokenKind {
    Access,
    Refresh,
    Verify,
    Reset,
    /// The cookie that opens the built-in pages.
    Browser,
    /// The cookie that passes the proxy check, and that guarded applications may therefore see.
    Gate,
    /// Carries a right password over to the second factor. One that names a session serves to
    /// enrol that factor, and one that does not stands in for a flow where the database keeps none.
    Ticket,
}

impl TokenKind {
    #[doc(hidden)]
    pub const ENROLMENT: Self = Self::Ticket;

    pub(crate) const fn reach(self) -> Reach {
        match self {
            Self::Ticket => Reach::Enrolment,
            Self::Access
            | Self::Refresh
            | Self::Verify
            | Self::Reset
            | Self::Browser
            | Self::Gate => Reach::Full,
        }
    }

    pub(crate) const fn presented(self) -> Presented {
        match self {
            Self::Access | Self::Browser | Self::Gate | Self::Ticket => Presented::AccessToken,
            Self::Refresh => Presented::RefreshToken,
            Self::Verify => Presented::VerifyLink,
            Self::Reset => Presented::ResetLink,
        }
    }
}
