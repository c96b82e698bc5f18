//! Refusals in the protocol's own terms.

use crate::model::access::Denial;
use crate::model::applications::{Client, GrantType};
use crate::model::{Error, Fault};

pub type Provided<T> = Result<T, ProviderError>;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ProviderError {
    #[error(transparent)]
    Refused(#[from] ProtocolError),
    #[error(transparent)]
    Failed(#[from] Error),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{description}")]
pub struct ProtocolError {
    pub code: ErrorCode,
    /// For the application's developer. It names the cause, and repeats no secret.
    pub description: String,
}

named_enum! {
    pub enum ErrorCode {
        AccessDenied = "access_denied",
        AuthorizationPending = "authorization_pending",
        ConsentRequired = "consent_required",
        ExpiredToken = "expired_token",
        InsufficientScope = "insufficient_scope",
        InteractionRequired = "interaction_required",
        InvalidClient = "invalid_client",
        InvalidClientMetadata = "invalid_client_metadata",
        InvalidGrant = "invalid_grant",
        InvalidRedirectUri = "invalid_redirect_uri",
        InvalidRequest = "invalid_request",
        InvalidScope = "invalid_scope",
        InvalidTarget = "invalid_target",
        InvalidToken = "invalid_token",
        LoginRequired = "login_required",
        RequestNotSupported = "request_not_supported",
        RequestUriNotSupported = "request_uri_not_supported",
        SlowDown = "slow_down",
        TemporarilyUnavailable = "temporarily_unavailable",
        UnauthorizedClient = "unauthorized_client",
        UnsupportedGrantType = "unsupported_grant_type",
        UnsupportedResponseType = "unsupported_response_type",
    }
}

impl ErrorCode {
    /// The description keeps to the characters that RFC 6749 allows in one.
    pub fn because(self, description: impl AsRef<str>) -> ProtocolError {
        let allowed =
            |c: char| if matches!(c, ' ' | '!' | '#'..='[' | ']'..='~') { c } else { '?' };
        ProtocolError {
            code: self,
            description: description.as_ref().chars().map(allowed).collect(),
        }
    }
}

impl ProtocolError {
    pub(crate) fn unless_allowed(client: &Client, grant_type: GrantType) -> Result<(), Self> {
        if client.may_use(grant_type) {
            return Ok(());
        }
        let cause = format!("The application's grant_types do not include {}", grant_type.name());
        Err(ErrorCode::UnauthorizedClient.because(cause))
    }
}

impl From<Fault> for ProviderError {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault.into())
    }
}

impl From<Denial> for ProviderError {
    fn from(denial: Denial) -> Self {
        Self::Failed(denial.into())
    }
}
