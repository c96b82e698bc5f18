use std::ops::Range;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Token, TokenKind};
use crate::model::access::{Admission, Reason};
use crate::model::accounts::{Account, AccountRef};
use crate::model::roles::BuiltInRole;
use crate::model::sessions::{Rotation, Session};
use crate::model::{Policy, Timestamp};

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

/// Ends the audience of tokens that only Doorward reads, so that no service that verifies offline
/// takes one for an access token.
const INTERNAL: &str = ":internal";
/// Ends the audience of an account that cannot sign in yet, for the same reason.
const PENDING: &str = ":pending";

/// Ends the audience of a token that can only enrol a second factor.
const ENROLMENT: &str = ":enrolment";

impl Claims {
    /// The claims that all tokens share.
    pub(crate) fn new(
        typ: TokenKind,
        account: &Account,
        jti: Uuid,
        validity: Range<Timestamp>,
        policy: &Policy,
    ) -> Self {
        Self {
            typ,
            sub: account.uuid,
            uid: account.id.0,
            sid: None,
            role: None,
            generation: None,
            iss: policy.issuer.clone(),
            aud: format!("{}{INTERNAL}", policy.audience),
            iat: validity.start.timestamp(),
            exp: validity.end.timestamp(),
            jti,
        }
    }

    pub(crate) fn for_access(
        account: &Account,
        session: &Session,
        jti: Uuid,
        policy: &Policy,
        now: Timestamp,
    ) -> Self {
        let is_admitted = account.check_entry(policy, Admission::Full).is_ok();
        let validity = now..session.access_expiry(policy, now);
        let claims = Self {
            sid: Some(session.id),
            role: Some(account.role_among(BuiltInRole::ALL).name().into()),
            aud: policy.audience.clone(),
            ..Self::new(TokenKind::Access, account, jti, validity, policy)
        };
        if is_admitted { claims } else { claims.pending(policy) }
    }

    /// For an access token whose session does not pass.
    pub(crate) fn pending(self, policy: &Policy) -> Self {
        Self { aud: format!("{}{PENDING}", policy.audience), ..self }
    }

    pub(crate) fn for_enrolment(account: &Account, session: &Session, policy: &Policy) -> Self {
        let validity = session.created_at..session.expires_at;
        Self {
            sid: Some(session.id),
            aud: format!("{}{ENROLMENT}", policy.audience),
            ..Self::new(TokenKind::ENROLMENT, account, session.id, validity, policy)
        }
    }

    /// For a token that lasts as long as the session. These claims depend on nothing but the
    /// session's row, so a refresh token can be issued again without being stored.
    pub(crate) fn for_session(
        kind: TokenKind,
        account: &Account,
        session: &Session,
        policy: &Policy,
    ) -> Self {
        let Rotation { generation, at, .. } = session.rotation;
        let jti = Uuid::from_u128(session.id.as_u128() ^ u128::from(generation.unsigned_abs()));
        Self {
            sid: Some(session.id),
            generation: Some(generation),
            ..Self::new(kind, account, jti, at..session.expires_at, policy)
        }
    }

    /// What `token` says of itself. It proves nothing.
    pub(crate) fn unverified(token: &str) -> Option<Self> {
        let payload = token.split('.').nth(1).filter(|_| Token::is_well_formed(token))?;
        serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
    }

    /// `iat` is not checked, so a token from an instance whose clock runs ahead works at once.
    pub(crate) fn check(
        &self,
        kind: TokenKind,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<(), Reason> {
        let is_our_audience = matches!(
            self.aud.strip_prefix(&policy.audience),
            Some("" | INTERNAL | PENDING | ENROLMENT)
        );
        if self.typ != kind || self.iss != policy.issuer || !is_our_audience {
            Err(Reason::Forged)
        } else if self.exp <= now.timestamp() {
            Err(Reason::Expired)
        } else {
            Ok(())
        }
    }

    pub(crate) const fn account(&self) -> AccountRef {
        AccountRef::Uuid(self.sub)
    }
}
