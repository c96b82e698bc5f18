//! One authorization, from its code to its last refresh token.
//!
//! Those are all the same thing at different generations: the code is generation 0, and each use
//! moves the grant on by one. So one comparison in the store makes each of them work only once.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{Challenge, ErrorCode, ProtocolError, ResourceUri, Scope, Scopes};
use crate::model::Timestamp;
use crate::model::applications::RedirectUri;
use crate::model::secrets::Digest;
use crate::model::sessions::{GRACE, MAX_SESSION_AGE, Session};
use crate::model::sign_in::Proofs;

pub(super) const CODE_LIFETIME: TimeDelta = TimeDelta::minutes(1);
/// How long a grant with `offline_access` may go without a refresh.
const OFFLINE_LIFETIME: TimeDelta = TimeDelta::days(30);

/// For each visit. One more replaces the oldest.
pub(crate) const MAX_CODES: u32 = 20;
pub(crate) const MAX_GRANTS: u32 = 100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grant {
    pub id: Uuid,
    pub visit: Uuid,
    pub scopes: Scopes,
    pub resource: Option<ResourceUri>,
    /// Whether the person saw the request and agreed.
    pub was_asked: bool,
    /// Those of the session when this was granted.
    pub proofs: Proofs,
    /// `None` for a device, which has no code.
    pub terms: Option<CodeTerms>,
    pub generation: i32,
    /// When `generation` began.
    pub rotated_at: Timestamp,
    pub expires_at: Timestamp,
}

/// What the request for a code bound it to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CodeTerms {
    pub redirect_uri: RedirectUri,
    pub challenge: Option<Challenge>,
    pub nonce: Option<String>,
}

/// What it means that the code or refresh token of some generation is presented.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presentation {
    Current,
    /// The answer to its first use was lost, or two requests raced. It gets the same successor.
    Retry,
    /// Someone has a copy, so the grant must end.
    Reuse,
}

impl Grant {
    /// When a grant made `now` lapses unless its code is redeemed.
    pub(crate) fn code_expiry(now: Timestamp) -> Timestamp {
        now + CODE_LIFETIME
    }

    pub(crate) fn judge(&self, generation: i32, now: Timestamp) -> Presentation {
        let is_code = generation == 0;
        if generation == self.generation {
            Presentation::Current
        } else if !is_code && generation == self.generation - 1 && now - self.rotated_at <= GRACE {
            Presentation::Retry
        } else {
            Presentation::Reuse
        }
    }

    /// The grant once its code or refresh token has been used.
    pub(crate) fn advanced(&self, session: &Session, now: Timestamp) -> Self {
        let expires_at = if self.scopes.has(Scope::OfflineAccess) {
            (now + OFFLINE_LIFETIME).min(session.created_at + MAX_SESSION_AGE)
        } else if self.generation == 0 {
            session.in_browser().expires_at
        } else {
            self.expires_at
        };
        Self {
            generation: self.generation.saturating_add(1),
            rotated_at: now,
            expires_at,
            ..self.clone()
        }
    }

    /// The session's present proofs, as far as this grant may draw on them. It gains nothing from a
    /// second factor that was proved after it was made.
    pub(crate) fn usable(&self, proofs: Proofs) -> Proofs {
        if self.proofs.has_two_factors() { proofs } else { proofs.one_factor() }
    }

    /// The scopes of the next access token. A refresh may ask for fewer than were granted.
    pub(crate) fn narrowed_to(&self, asked: Option<&str>) -> Result<Scopes, ProtocolError> {
        let asked = Scopes::parse(asked.unwrap_or_default());
        if asked.as_slice().is_empty() {
            Ok(self.scopes.clone())
        } else if self.scopes.covers(&asked) {
            Ok(asked)
        } else {
            Err(ErrorCode::InvalidScope.because(format!("The grant has only: {}", self.scopes)))
        }
    }

    /// A token request may repeat the grant's resource, and name no other.
    pub(crate) fn check_resource(&self, asked: Option<&ResourceUri>) -> Result<(), ProtocolError> {
        if asked
            .is_none_or(|asked| asked.url() == self.resource.as_ref().and_then(ResourceUri::url))
        {
            return Ok(());
        }
        Err(ErrorCode::InvalidTarget
            .because("The authorization request did not name this resource"))
    }
}

impl CodeTerms {
    /// `verifier` is the digest of the request's `code_verifier`.
    pub(crate) fn check(
        &self,
        redirect_uri: Option<&str>,
        verifier: Option<&Digest>,
    ) -> Result<(), ProtocolError> {
        let fault = match (&self.challenge, verifier) {
            _ if redirect_uri != Some(self.redirect_uri.as_str()) => {
                "The redirect_uri must be that of the authorization request"
            }
            (Some(_), None) => "The code_verifier is missing",
            // Someone may have removed the challenge from the request (RFC 9700).
            (None, Some(_)) => "There is a code_verifier, but the request had no code_challenge",
            (Some(challenge), Some(verifier)) if !challenge.is_met_by(verifier) => {
                "The code_verifier does not match the code_challenge"
            }
            (Some(_), Some(_)) | (None, None) => return Ok(()),
        };
        Err(ErrorCode::InvalidGrant.because(fault))
    }
}
