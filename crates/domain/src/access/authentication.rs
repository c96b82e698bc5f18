//! Turning what a request carries into a [`Caller`].
//!
//! Every request of every guarded application comes through here. So the check has three steps,
//! which lets many requests share the middle one: read the credentials without any I/O, look them
//! up, and judge what was found.

use std::sync::Arc;

use uuid::Uuid;

use super::caller::holds_all_of;
use super::{Admission, Caller, Credential, Denial, Holder, Origin, Presented, Reason};
use crate::accounts::{AccountId, AccountRef, Bar};
use crate::keys::KeySecret;
use crate::secrets::Digest;
use crate::storage::{Records, Stored};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Error, Fault, Result};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Lookup {
    Session { id: Uuid, account: AccountId },
    Key(Digest),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Found {
    Holder(Arc<Holder>),
    /// The account named by a session's look-up exists, but the session does not.
    AccountOnly,
    Nothing,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait CredentialStore: Send + Sync {
    /// One answer per look-up, in order. Each must reflect every change that any process committed
    /// before the call: this is what makes revocation immediate.
    fn find(&self, lookups: &[Lookup]) -> Stored<Vec<Found>>;
}

/// What a request carries.
pub struct Credentials {
    /// A token, and the kind that its place in the request makes it.
    pub token: Option<(TokenKind, String)>,
    pub api_key: Option<String>,
    pub admission: Admission,
    pub origin: Origin,
}

/// The look-ups that one request needs; it has at least one.
struct Claimed {
    session: Option<Lookup>,
    key: Option<Lookup>,
}

impl Doorward {
    pub fn authenticate(&self, credentials: Credentials) -> Result<Caller> {
        self.authenticate_all(vec![credentials]).pop().unwrap_or_else(|| Err(unanswered()))
    }

    /// Authenticates several requests with one visit to the store.
    pub fn authenticate_all(&self, requests: Vec<Credentials>) -> Vec<Result<Caller>> {
        let mut lookups = Vec::with_capacity(requests.len());
        let mut claims = Vec::with_capacity(requests.len());
        for request in &requests {
            claims.push(self.read_credentials(request).map(|Claimed { session, key }| {
                let wanted = (session.is_some(), key.is_some());
                lookups.extend(session.into_iter().chain(key));
                wanted
            }));
        }
        let found =
            if lookups.is_empty() { Ok(Vec::new()) } else { self.ports.credentials.find(&lookups) };
        let mut found = found.map(Vec::into_iter);
        let judge = |(request, claim): (Credentials, Result<(bool, bool)>)| {
            let (has_session, has_key) = claim?;
            let found = found.as_mut().map_err(|error| error.clone())?;
            let mut next = || found.next().ok_or_else(unanswered);
            let session = has_session.then(&mut next).transpose()?;
            let key = has_key.then(&mut next).transpose()?;
            self.identify(request, session, key)
        };
        requests.into_iter().zip(claims).map(judge).collect()
    }

    /// Checks, inside a transaction and after its locks, that `caller` has lost nothing since being
    /// authenticated. A request can wait for its body or its hash, and must not then undo the ban,
    /// demotion or reset that came meanwhile.
    pub(crate) fn confirm_caller(&self, tx: &dyn Records, caller: &Caller) -> Result<()> {
        let Some(then) = caller.account() else { return Ok(()) };
        let (presented, still_valid) = match (caller.session(), caller.key()) {
            (Some(session), _) => {
                (Presented::AccessToken, tx.sessions().find(session.id)?.is_some())
            }
            (_, Some(key)) => {
                (Presented::ApiKey, tx.keys().find(key.id)?.is_some_and(|key| key.active))
            }
            (None, None) => return Ok(()),
        };
        match tx.accounts().find(&AccountRef::Id(then.id))?.filter(|_| still_valid) {
            None => Err(presented.rejected(Reason::Revoked)),
            Some(now) if now.disabled => Err(presented.rejected(Reason::Barred(Bar::Disabled))),
            Some(now) if !holds_all_of(&now, then) => Err(Denial::Outranked.into()),
            Some(_) => Ok(()),
        }
    }

    fn read_credentials(&self, request: &Credentials) -> Result<Claimed> {
        if request.token.is_none() && request.api_key.is_none() {
            return Err(Presented::AccessToken.rejected(Reason::Missing));
        }
        let session = |(kind, text): &(_, String)| session_lookup(&self.read_token(text, *kind)?);
        let key = |text: &String| match KeySecret::parse(text) {
            Some(key) => Ok(Lookup::Key(self.ports.vault.digest(key.expose().as_bytes()))),
            None => Err(Presented::ApiKey.rejected(Reason::Malformed)),
        };
        Ok(Claimed {
            session: request.token.as_ref().map(session).transpose()?,
            key: request.api_key.as_ref().map(key).transpose()?,
        })
    }

    /// When a request has both, they must be one account's, and the key's narrower rights apply.
    fn identify(
        &self,
        request: Credentials,
        session: Option<Found>,
        mut key: Option<Found>,
    ) -> Result<Caller> {
        if let (Some(Found::Nothing), Some(text)) = (&key, &request.api_key) {
            key = Some(self.adopt_imported_key(text)?);
        }
        let judge = |found, presented| self.judge(found, presented, request.admission);
        let session = session
            .zip(request.token.as_ref())
            .map(|(found, (kind, _))| judge(found, kind.presented()))
            .transpose()?;
        let key = key.map(|found| judge(found, Presented::ApiKey)).transpose()?;
        match (session, key) {
            (Some(session), Some(key)) if session.account.id != key.account.id => {
                Err(Presented::AccessToken.rejected(Reason::MixedIdentities))
            }
            (_, Some(holder)) | (Some(holder), None) => Ok(Caller::holding(holder, request.origin)),
            (None, None) => Err(unanswered()),
        }
    }

    fn judge(
        &self,
        found: Found,
        presented: Presented,
        admission: Admission,
    ) -> Result<Arc<Holder>> {
        let now = self.now();
        let reason = match found {
            Found::Nothing if presented != Presented::ApiKey => Reason::AccountGone,
            Found::Nothing | Found::AccountOnly => Reason::Revoked,
            Found::Holder(holder) => {
                match (&holder.credential, holder.account.check_entry(&self.policy, admission)) {
                    (Credential::Session(session), _) if session.expires_at <= now => {
                        Reason::Expired
                    }
                    (Credential::Key(key), _) if key.has_expired(now) => Reason::Expired,
                    (Credential::Key(key), _) if !key.active => Reason::Inactive,
                    (_, Err(bar)) => Reason::Barred(bar),
                    (credential, Ok(())) => {
                        self.activity.note(credential, now);
                        return Ok(holder);
                    }
                }
            }
        };
        Err(presented.rejected(reason))
    }
}

fn session_lookup(claims: &Claims) -> Result<Lookup> {
    let id = claims.sid.ok_or_else(|| claims.typ.presented().rejected(Reason::Forged))?;
    Ok(Lookup::Session { id, account: AccountId(claims.uid) })
}

fn unanswered() -> Error {
    Fault::new("the credential store left a look-up unanswered").into()
}
