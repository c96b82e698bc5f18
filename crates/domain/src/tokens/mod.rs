//! Signed tokens. A token only names a session or a link; the store says whether that still holds.

mod signing_keys;

use chrono::TimeDelta;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
#[cfg(any(test, feature = "mocks"))]
pub use signing_keys::MockSigningKeyStore;
pub use signing_keys::{KeyPair, KeyRing, PublicKey, SigningKey, SigningKeyStore};
use uuid::Uuid;

use crate::access::{Presented, Reason};
use crate::accounts::Account;
use crate::text::is_base64url;
use crate::{Doorward, Fault, Result, Timestamp};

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
    /// Carries a right password over to the page that asks for the second factor.
    Ticket,
}

impl TokenKind {
    pub(crate) const fn presented(self) -> Presented {
        match self {
            Self::Access | Self::Browser | Self::Gate | Self::Ticket => Presented::AccessToken,
            Self::Refresh => Presented::RefreshToken,
            Self::Verify => Presented::VerifyLink,
            Self::Reset => Presented::ResetLink,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claims {
    pub typ: TokenKind,
    pub sub: Uuid,
    pub uid: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sid: Option<Uuid>,
    /// For services that verify offline. Doorward never relies on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role: Option<String>,
    /// Ties a refresh token to its session's rotation, and a ticket to its password's version.
    #[serde(rename = "gen", skip_serializing_if = "Option::is_none")]
    pub generation: Option<i32>,
    pub iss: String,
    pub aud: String,
    pub iat: i64,
    pub exp: i64,
    pub jti: Uuid,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait TokenCodec: Send + Sync {
    /// Equal claims give an equal token, unless they are an access token's.
    fn sign(&self, claims: &Claims) -> Result<Token, Fault>;

    /// The claims, if one of the server's keys for this `kind` signed them. The key decides the
    /// algorithm, never the token. No claim is checked here.
    fn verify(&self, token: &str, kind: TokenKind) -> Option<Claims>;

    fn generate_key_pair(&self) -> Result<KeyPair, Fault>;

    /// From now on, signs and verifies access tokens with `ring` alone.
    fn use_key_ring(&self, ring: KeyRing) -> Result<(), Fault>;
}

impl Doorward {
    /// Succeeds if an access token can be signed and read back.
    pub fn check_signing(&self) -> Result<()> {
        let now = self.now();
        let nobody = Account::blank(Uuid::nil(), now);
        let expiry = now + TimeDelta::minutes(1);
        let claims = self.claims(TokenKind::Access, &nobody, Uuid::nil(), now, expiry);
        match self.ports.tokens.verify(self.ports.tokens.sign(&claims)?.expose(), claims.typ) {
            Some(read_back) if read_back == claims => Ok(()),
            _ => Err(Fault::new("a token that was just signed does not verify").into()),
        }
    }

    /// The claims that all tokens share. Their audience is Doorward itself, so that no service
    /// that verifies offline takes one for an access token.
    pub(crate) fn claims(
        &self,
        typ: TokenKind,
        account: &Account,
        jti: Uuid,
        issued_at: Timestamp,
        expires_at: Timestamp,
    ) -> Claims {
        Claims {
            typ,
            sub: account.uuid,
            uid: account.id.0,
            sid: None,
            role: None,
            generation: None,
            iss: self.policy.issuer.clone(),
            aud: format!("{}:internal", self.policy.audience),
            iat: issued_at.timestamp(),
            exp: expires_at.timestamp(),
            jti,
        }
    }

    /// `iat` is not checked, so a token from an instance whose clock runs ahead works at once.
    pub(crate) fn read_token(&self, text: &str, kind: TokenKind) -> Result<Claims> {
        let reason = if Token::is_well_formed(text) {
            match self.ports.tokens.verify(text, kind) {
                Some(claims) if claims.typ == kind && self.is_ours(&claims) => {
                    if self.now().timestamp() < claims.exp {
                        return Ok(claims);
                    }
                    Reason::Expired
                }
                _ => Reason::Forged,
            }
        } else {
            Reason::Malformed
        };
        Err(kind.presented().rejected(reason))
    }

    fn is_ours(&self, claims: &Claims) -> bool {
        let suffix = claims.aud.strip_prefix(&self.policy.audience);
        claims.iss == self.policy.issuer && matches!(suffix, Some("" | ":internal" | ":pending"))
    }
}
