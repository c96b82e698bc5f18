use std::net::IpAddr;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Admission, Dialect, Origin};
use crate::accounts::{Account, AccountId};
use crate::roles::BuiltInRole;
use crate::storage::Records;
use crate::tokens::{Claims, Token, TokenKind};
use crate::{Doorward, Result, Timestamp};

pub(crate) const LONGEST_ACCESS_LIFETIME: TimeDelta = TimeDelta::minutes(120);
/// However often it rotates, a session ends this long after its login.
const MAX_SESSION_AGE: TimeDelta = TimeDelta::days(365);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Session {
    pub id: Uuid,
    pub account: AccountId,
    /// The dialect that opened it.
    pub dialect: Dialect,
    pub address: Option<IpAddr>,
    pub user_agent: Option<String>,
    pub created_at: Timestamp,
    pub last_seen_at: Timestamp,
    pub expires_at: Timestamp,
    pub rotation: Rotation,
}

/// Which refresh token is the current one, and which were current a moment ago.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rotation {
    pub generation: i32,
    /// When `generation` began.
    pub at: Timestamp,
    /// The first generation to be replaced in the latest run of quick rotations.
    pub burst_generation: i32,
    /// When that happened.
    pub burst_at: Timestamp,
}

#[derive(Debug)]
pub struct SignedIn {
    pub account: Account,
    pub tokens: Tokens,
}

#[derive(Debug)]
pub struct Tokens {
    pub access: Token,
    /// The access token's life in seconds.
    pub expires_in: i64,
    pub refresh: Token,
}

impl Dialect {
    const fn access_lifetime(self) -> TimeDelta {
        match self {
            Self::Template => LONGEST_ACCESS_LIFETIME,
            _ => TimeDelta::hours(1),
        }
    }

    const fn session_lifetime(self) -> TimeDelta {
        match self {
            Self::Accessvault | Self::Browser => TimeDelta::days(7),
            _ => TimeDelta::days(30),
        }
    }
}

impl Session {
    pub(super) fn extend(&mut self, now: Timestamp) {
        self.last_seen_at = now;
        self.expires_at =
            (now + self.dialect.session_lifetime()).min(self.created_at + MAX_SESSION_AGE);
    }
}

impl Doorward {
    pub(crate) fn open_session(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        dialect: Dialect,
        account: Account,
    ) -> Result<SignedIn> {
        let session = self.insert_session(tx, origin, dialect, &account)?;
        Ok(SignedIn { tokens: self.issue_tokens(&account, &session)?, account })
    }

    pub(super) fn insert_session(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        dialect: Dialect,
        account: &Account,
    ) -> Result<Session> {
        let now = self.now();
        let session = Session {
            id: self.new_id()?,
            account: account.id,
            dialect,
            address: origin.address,
            user_agent: origin.user_agent(),
            created_at: now,
            last_seen_at: now,
            expires_at: now + dialect.session_lifetime(),
            rotation: Rotation { generation: 0, at: now, burst_generation: 0, burst_at: now },
        };
        tx.sessions().insert(&session)?;
        Ok(session)
    }

    pub(super) fn issue_tokens(&self, account: &Account, session: &Session) -> Result<Tokens> {
        let (access, expires_in) = self.issue_access_token(account, session)?;
        let refresh = self.issue_session_token(TokenKind::Refresh, account, session)?;
        Ok(Tokens { access, expires_in, refresh })
    }

    pub(super) fn issue_access_token(
        &self,
        account: &Account,
        session: &Session,
    ) -> Result<(Token, i64)> {
        let now = self.now();
        let lifetime =
            self.policy.access_token_lifetime.unwrap_or(session.dialect.access_lifetime());
        let expires_at = (now + lifetime).min(session.expires_at);
        // Another audience keeps services that verify offline from trusting the account early.
        let aud = match account.check_entry(&self.policy, Admission::Full) {
            Ok(()) => self.policy.audience.clone(),
            Err(_) => format!("{}:pending", self.policy.audience),
        };
        let claims = Claims {
            sid: Some(session.id),
            role: Some(account.role_among(BuiltInRole::ALL).name().into()),
            aud,
            ..self.claims(TokenKind::Access, account, self.new_id()?, now, expires_at)
        };
        Ok((self.ports.tokens.sign(&claims)?, claims.exp - claims.iat))
    }

    /// A token that lasts as long as the session. It depends on nothing but the session's row, so
    /// a refresh token can be issued again without being stored.
    pub(super) fn issue_session_token(
        &self,
        kind: TokenKind,
        account: &Account,
        session: &Session,
    ) -> Result<Token> {
        let Rotation { generation, at, .. } = session.rotation;
        let jti = Uuid::from_u128(session.id.as_u128() ^ u128::from(generation.unsigned_abs()));
        Ok(self.ports.tokens.sign(&Claims {
            sid: Some(session.id),
            generation: Some(generation),
            ..self.claims(kind, account, jti, at, session.expires_at)
        })?)
    }
}
