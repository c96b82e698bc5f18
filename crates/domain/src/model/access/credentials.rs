//! What a request carries, what the store has for it, and whether that lets the request in.

use std::sync::Arc;

use uuid::Uuid;

use super::{Admission, Origin, Presented, Reason};
use crate::model::accounts::{Account, AccountId};
use crate::model::keys::{ApiKey, KeySecret};
use crate::model::secrets::Digest;
use crate::model::sessions::Session;
use crate::model::sign_in::Proofs;
use crate::model::tokens::TokenKind;
use crate::model::{Policy, Timestamp};

/// What a request carries.
pub struct Credentials {
    /// A token, and the kind that its place in the request makes it.
    pub token: Option<(TokenKind, String)>,
    pub api_key: Option<String>,
    pub admission: Admission,
    pub origin: Origin,
}

impl Credentials {
    /// The token and the key. A generated client sends its one credential in both places, where it
    /// counts once, as what it is.
    pub(crate) fn distinct(&self) -> (Option<(TokenKind, &str)>, Option<&str>) {
        let token = self.token.as_ref().map(|(kind, text)| (*kind, text.as_str()));
        match (token, self.api_key.as_deref()) {
            (Some((_, text)), Some(key)) if text == key => match KeySecret::parse(key) {
                Some(_) => (None, Some(key)),
                None => (token, None),
            },
            both => both,
        }
    }
}

/// What a token or a key says to look for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Lookup {
    Session { id: Uuid, account: AccountId },
    Key(Digest),
}

/// The store's answer to a [`Lookup`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Found {
    Holder(Arc<Holder>),
    /// The account named by a session's look-up exists, but the session does not.
    AccountOnly,
    Nothing,
}

/// The same answer, with what the session that was found, or that made the key, has proved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proven {
    pub found: Found,
    pub proofs: Proofs,
}

impl From<Found> for Proven {
    fn from(found: Found) -> Self {
        Self { found, proofs: Proofs::default() }
    }
}

/// A credential and its account, as the store has them now.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Holder {
    pub account: Account,
    pub credential: Credential,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Credential {
    Session(Session),
    Key(ApiKey),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CredentialId {
    Session(Uuid),
    Key(Uuid),
}

impl Found {
    /// The holder, if the credential works now and its account may enter.
    pub(crate) fn judge(
        self,
        presented: Presented,
        policy: &Policy,
        admission: Admission,
        now: Timestamp,
    ) -> Result<Arc<Holder>, Reason> {
        match self {
            // Only a token names an account, so only a token can outlive one.
            Self::Nothing if presented != Presented::ApiKey => Err(Reason::AccountGone),
            Self::Nothing | Self::AccountOnly => Err(Reason::Revoked),
            Self::Holder(holder) => {
                holder.credential.check(now)?;
                holder.account.check_entry(policy, admission).map_err(Reason::Barred)?;
                Ok(holder)
            }
        }
    }
}

impl Credential {
    pub(crate) fn check(&self, now: Timestamp) -> Result<(), Reason> {
        match self {
            Self::Session(session) if session.expires_at <= now => Err(Reason::Expired),
            Self::Key(key) if key.has_expired(now) => Err(Reason::Expired),
            Self::Key(key) if !key.active => Err(Reason::Inactive),
            Self::Session(_) | Self::Key(_) => Ok(()),
        }
    }
}
