//! What the provider's signed tokens say. Each kind has its own `typ`, so none passes for another.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::LogoutNotice;
use crate::model::sign_in::{Method, Proofs};
use crate::model::tokens::Token;
use crate::model::{Policy, Timestamp};

/// An ID token with the most groups and the longest claims fits.
pub(crate) const MAX_TOKEN_LENGTH: usize = 16 * 1024;
const NOTICE_LIFETIME: TimeDelta = TimeDelta::minutes(2);

/// That of access tokens and ID tokens.
pub(crate) fn token_lifetime(policy: &Policy) -> TimeDelta {
    policy.access_token_lifetime.unwrap_or(TimeDelta::hours(1))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenType {
    Access,
    Id,
    Logout,
}

impl TokenType {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Access => "at+jwt",
            Self::Id => "JWT",
            Self::Logout => "logout+jwt",
        }
    }
}

#[derive(Debug)]
pub struct IssuedTokens {
    pub access: Token,
    /// The access token's life in seconds.
    pub expires_in: i64,
    pub scope: String,
    pub refresh: Option<Token>,
    pub id: Option<Token>,
}

/// As in RFC 9068.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct AccessClaims {
    pub(crate) iss: String,
    /// The account's UUID, or the client's id if it acts for itself.
    pub(crate) sub: Uuid,
    pub(crate) aud: String,
    pub(crate) client_id: Uuid,
    pub(crate) scope: String,
    pub(crate) iat: i64,
    pub(crate) exp: i64,
    pub(crate) jti: Uuid,
    #[serde(flatten)]
    pub(crate) basis: Basis,
}

/// What an access token ends with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Basis {
    #[serde(rename = "grant")]
    Grant(Uuid),
    /// The number of the client's secret.
    #[serde(rename = "credential")]
    Secret(i32),
}

impl AccessClaims {
    /// What `token` says of itself. It proves nothing.
    pub(crate) fn unverified(token: &str) -> Option<Self> {
        let payload = token.split('.').nth(1).filter(|_| token.len() <= MAX_TOKEN_LENGTH)?;
        serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct IdClaims {
    pub(crate) iss: String,
    /// One text and no list, since some applications read nothing else.
    pub(crate) aud: Uuid,
    pub(crate) sub: Uuid,
    pub(crate) sid: Uuid,
    pub(crate) iat: i64,
    pub(crate) exp: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) nonce: Option<String>,
}

impl IdClaims {
    /// The whole token: these claims, how the person signed in, and what is told of them.
    pub(crate) fn beside(&self, proofs: &Proofs, person: Map<String, Value>) -> Value {
        let mut claims = json!(self);
        claims["auth_time"] = proofs.latest().map(|at| at.timestamp()).into();
        claims["amr"] = methods(proofs).into();
        person.into_iter().for_each(|(name, value)| claims[name] = value);
        claims
    }
}

/// By their names in RFC 8176, and `pop` and `fed` as other providers use them.
fn methods(proofs: &Proofs) -> Vec<&'static str> {
    let name = |method| match method {
        Method::Password => "pwd",
        Method::OneTimeCode | Method::RecoveryCode | Method::EmailCode => "otp",
        Method::Passkey | Method::VerifiedPasskey => "pop",
        Method::Upstream | Method::UpstreamTwoFactors => "fed",
    };
    let mut names = Vec::from_iter(proofs.as_slice().iter().map(|proof| name(proof.method)));
    names.dedup();
    names.extend(proofs.has_two_factors().then_some("mfa"));
    names
}

/// `jti` is new for each attempt, since an application may refuse one that it has seen.
pub(crate) fn logout_claims(
    notice: &LogoutNotice,
    issuer: &str,
    jti: Uuid,
    now: Timestamp,
) -> Value {
    json!({
        "iss": issuer,
        "aud": notice.application,
        "sub": notice.subject,
        "sid": notice.visit,
        "iat": now.timestamp(),
        "exp": (now + NOTICE_LIFETIME).timestamp(),
        "jti": jti,
        "events": {"http://schemas.openid.net/event/backchannel-logout": {}},
    })
}
