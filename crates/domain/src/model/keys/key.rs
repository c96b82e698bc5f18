use secrecy::{ExposeSecret, SecretString};
use uuid::Uuid;

use super::Scopes;
use crate::model::access::Access;
use crate::model::accounts::AccountId;
use crate::model::text::{is_base64url, single_line};
use crate::model::{Problem, Timestamp};

const PREFIX: &str = "pk_";
/// 32 random bytes in URL-safe Base64.
const RANDOM_LENGTH: usize = 43;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ApiKey {
    pub id: Uuid,
    pub owner: AccountId,
    pub name: KeyName,
    /// `None` gives the key all of its owner's rights.
    pub scopes: Option<Scopes>,
    pub active: bool,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
}

impl ApiKey {
    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at.is_some_and(|expiry| expiry <= now)
    }

    /// Whether the scopes leave the owner's rights whole for this kind of access.
    pub(crate) fn allows(&self, access: Access) -> bool {
        self.scopes.as_ref().is_none_or(|scopes| scopes.allow(access))
    }

    /// A key that was made without scopes has them all.
    pub(crate) fn has_scope(&self, scope: &str) -> bool {
        self.scopes.as_ref().is_none_or(|scopes| scopes.contains(scope))
    }

    /// Whether `other` can do nothing that this key cannot, and lasts no longer.
    pub(crate) fn encloses(&self, other: &Self) -> bool {
        let narrower = match (&self.scopes, &other.scopes) {
            (None, _) => true,
            (Some(own), _) if own.allow(Access::Write) => true,
            (Some(own), Some(other)) => other.as_slice().iter().all(|scope| own.contains(scope)),
            (Some(_), None) => false,
        };
        narrower && self.expires_at.is_none_or(|expiry| other.has_expired(expiry))
    }
}

text_value!(KeyName);

impl KeyName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 1, 50)?.into()))
    }
}

/// The key itself. It is shown once and never stored.
#[derive(Debug)]
pub struct KeySecret(SecretString);

impl KeySecret {
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let random = text.strip_prefix(PREFIX)?;
        (random.len() == RANDOM_LENGTH && is_base64url(random)).then(|| Self(text.into()))
    }

    pub(crate) fn from_random(random: &str) -> Self {
        Self(format!("{PREFIX}{random}").into())
    }
}
