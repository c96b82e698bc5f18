use std::net::IpAddr;

use chrono::TimeDelta;
use uuid::Uuid;

use super::Rotation;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::{Account, AccountId};
use crate::model::tokens::Token;
use crate::model::{Policy, Timestamp};

pub(crate) const LONGEST_ACCESS_LIFETIME: TimeDelta = TimeDelta::minutes(120);
/// However often it rotates, a session ends this long after its login.
pub(crate) const MAX_SESSION_AGE: TimeDelta = TimeDelta::days(365);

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

/// What a browser gets for its session.
#[derive(Debug)]
pub struct Cookies {
    pub pages: Token,
    pub gate: Token,
    /// In seconds.
    pub max_age: i64,
}

impl Session {
    pub(crate) fn new(
        id: Uuid,
        account: AccountId,
        dialect: Dialect,
        origin: &Origin,
        now: Timestamp,
    ) -> Self {
        Self {
            id,
            account,
            dialect,
            address: origin.address,
            user_agent: origin.user_agent(),
            created_at: now,
            last_seen_at: now,
            expires_at: now + dialect.session_lifetime(),
            rotation: Rotation { generation: 0, at: now, burst_generation: 0, burst_at: now },
        }
    }

    /// The session once its refresh token has been replaced.
    pub(crate) fn rotated(&self, now: Timestamp) -> Self {
        Self {
            rotation: self.rotation.advanced(now),
            last_seen_at: now,
            expires_at: (now + self.dialect.session_lifetime())
                .min(self.created_at + MAX_SESSION_AGE),
            ..self.clone()
        }
    }

    /// The session as its browser has it. An application with offline access keeps the row alive for
    /// longer, so that it can still be seen and ended, but not the cookies.
    pub(crate) fn in_browser(&self) -> Self {
        let opened_until = self.created_at + Dialect::Browser.session_lifetime();
        Self { expires_at: self.expires_at.min(opened_until), ..self.clone() }
    }

    /// No access token outlives its session.
    pub(crate) fn access_expiry(&self, policy: &Policy, now: Timestamp) -> Timestamp {
        let lifetime = policy.access_token_lifetime.unwrap_or(self.dialect.access_lifetime());
        (now + lifetime).min(self.expires_at)
    }
}

impl Dialect {
    const fn access_lifetime(self) -> TimeDelta {
        match self {
            Self::Template => LONGEST_ACCESS_LIFETIME,
            Self::Main | Self::Rbac | Self::Accessvault | Self::Browser => TimeDelta::hours(1),
        }
    }

    const fn session_lifetime(self) -> TimeDelta {
        match self {
            Self::Accessvault | Self::Browser => TimeDelta::days(7),
            Self::Main | Self::Rbac | Self::Template => TimeDelta::days(30),
        }
    }
}
