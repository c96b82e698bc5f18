//! Turning what a request carries into a [`Caller`].
//!
//! Every request of every guarded application comes through here. So the check has three steps,
//! which lets many requests share the middle one: read the credentials without any I/O, look them
//! up, and judge what was found.

use std::sync::Arc;

use crate::model::access::{
    Admission, Caller, Credentials, Found, Holder, Lookup, Presented, Proven, Reach, Reason,
};
use crate::model::accounts::AccountId;
use crate::model::applications::{Application, Slug};
use crate::model::keys::KeySecret;
use crate::model::sign_in::Proofs;
use crate::model::tokens::TokenKind;
use crate::model::{Error, Fault, Result, Timestamp};
use crate::ports::StoreError;
use crate::ports::proven_credentials::Findings;
use crate::use_cases::Doorward;
use crate::use_cases::access::legacy_keys::LegacyKey;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::tokens::reading::read_token;

/// What a request offers, once its credentials are read. Each part has the place of its look-up in
/// the batch, which is also the place of the answer.
enum Offer {
    Session(OfferedSession),
    Key(OfferedKey),
    Both(OfferedSession, OfferedKey),
}

struct OfferedSession {
    kind: TokenKind,
    place: usize,
}

struct OfferedKey {
    secret: KeySecret,
    place: usize,
}

impl Doorward {
    pub fn authenticate(&self, credentials: Credentials) -> Result<Caller> {
        self.authenticate_all(vec![credentials]).pop().unwrap_or_else(|| Err(unanswered()))
    }

    /// Authenticates several requests with one visit to the store.
    pub fn authenticate_all(&self, requests: Vec<Credentials>) -> Vec<Result<Caller>> {
        let inquiries = requests.into_iter().map(Inquiry::from).collect();
        let caller = |identified: Result<Identified>| {
            let Identified { caller, legacy_key, .. } = identified?;
            legacy_key.map_or(Ok(()), |key| key.adopt(self))?;
            caller
        };
        identify_all(self, inquiries).into_iter().map(caller).collect()
    }
}

/// A request's credentials, and the application that it wants to enter, if it came to a gate.
pub struct Inquiry {
    pub credentials: Credentials,
    pub application: Option<Slug>,
}

impl From<Credentials> for Inquiry {
    fn from(credentials: Credentials) -> Self {
        Self { credentials, application: None }
    }
}

/// The answer to an [`Inquiry`]. A path may be public, so the application is found whoever calls.
pub struct Identified {
    pub caller: Result<Caller>,
    pub application: Option<Arc<Application>>,
    /// Left to the receiver, since a write may wait for a lock, and the other checks must not.
    pub legacy_key: Option<LegacyKey>,
}

pub(crate) fn identify_all(
    doorward: &Doorward,
    mut inquiries: Vec<Inquiry>,
) -> Vec<Result<Identified>> {
    let mut lookups = Vec::with_capacity(inquiries.len());
    let mut slugs = Vec::new();
    let read = |inquiry: &mut Inquiry| {
        let place = inquiry.application.take().map(|slug| {
            slugs.push(slug);
            slugs.len() - 1
        });
        (read_offer(doorward, &inquiry.credentials, &mut lookups), place)
    };
    let offers = Vec::from_iter(inquiries.iter_mut().map(read));
    let findings = if lookups.is_empty() && slugs.is_empty() {
        Ok(Findings::default())
    } else {
        doorward.credentials.find_proven(&lookups, &slugs)
    };
    let found = || findings.as_ref().map_err(StoreError::clone);
    let identify = |(inquiry, (offer, place)): (Inquiry, (Result<Offer>, Option<usize>))| {
        let application = match place {
            Some(place) => found()?.applications.get(place).ok_or_else(unanswered)?.clone(),
            None => None,
        };
        let mut legacy_key = None;
        let caller = offer.and_then(|offer| {
            caller_of(doorward, offer, &found()?.credentials, inquiry.credentials, &mut legacy_key)
        });
        Ok(Identified { caller, application, legacy_key })
    };
    inquiries.into_iter().zip(offers).map(identify).collect()
}

/// Adds the request's look-ups to the batch, unless its credentials are refused as they stand.
fn read_offer(
    doorward: &Doorward,
    request: &Credentials,
    batch: &mut Vec<Lookup>,
) -> Result<Offer> {
    let (token, key) = request.distinct();
    let session = token.map(|(kind, text)| read_session(doorward, kind, text)).transpose()?;
    let key = key.map(|text| {
        KeySecret::parse(text).ok_or_else(|| Presented::ApiKey.rejected(Reason::Malformed))
    });
    let key = key.transpose()?;

    let mut add = |lookup| {
        batch.push(lookup);
        batch.len() - 1
    };
    let session = session.map(|(kind, lookup)| OfferedSession { kind, place: add(lookup) });
    let key = key.map(|secret| {
        let digest = digest_of(doorward, secret.expose());
        OfferedKey { secret, place: add(Lookup::Key(digest)) }
    });
    match (session, key) {
        (Some(session), None) => Ok(Offer::Session(session)),
        (None, Some(key)) => Ok(Offer::Key(key)),
        (Some(session), Some(key)) => Ok(Offer::Both(session, key)),
        (None, None) => Err(Presented::AccessToken.rejected(Reason::Missing)),
    }
}

fn read_session(doorward: &Doorward, kind: TokenKind, token: &str) -> Result<(TokenKind, Lookup)> {
    let claims = read_token(doorward, token, kind)?;
    let id = claims.sid.ok_or_else(|| kind.presented().rejected(Reason::Forged))?;
    Ok((kind, Lookup::Session { id, account: AccountId(claims.uid) }))
}

/// When a request has both, they must be one account's, and the key's narrower rights apply.
fn caller_of(
    doorward: &Doorward,
    offer: Offer,
    answers: &[Proven],
    Credentials { admission, origin, .. }: Credentials,
    legacy_key: &mut Option<LegacyKey>,
) -> Result<Caller> {
    let answer = |place: usize| answers.get(place).cloned().ok_or_else(unanswered);
    let of_session = |OfferedSession { kind, place }| {
        let reach = kind.reach();
        accept(doorward, answer(place)?, kind.presented(), reach, reach.admission(admission))
    };
    let mut of_key = |OfferedKey { secret, place }| {
        let mut answer = answer(place)?;
        if matches!(answer.found, Found::Nothing) {
            (answer, *legacy_key) = LegacyKey::find(doorward, secret.expose())?;
        }
        accept(doorward, answer, Presented::ApiKey, Reach::Full, admission)
    };
    let Accepted { holder, proofs, reach } = match offer {
        Offer::Session(session) => of_session(session)?,
        Offer::Key(key) => of_key(key)?,
        Offer::Both(session, key) => {
            let session = of_session(session)?;
            let key = of_key(key)?;
            if session.holder.account.id != key.holder.account.id {
                return Err(Presented::AccessToken.rejected(Reason::MixedIdentities));
            }
            key
        }
    };
    Ok(Caller::holding(holder, proofs, reach, origin))
}

struct Accepted {
    holder: Arc<Holder>,
    proofs: Proofs,
    reach: Reach,
}

fn accept(
    doorward: &Doorward,
    proven: Proven,
    presented: Presented,
    reach: Reach,
    admission: Admission,
) -> Result<Accepted> {
    let now = doorward.now();
    let (holder, proofs) = judge(doorward, proven, presented, reach, admission, now)
        .map_err(|reason| presented.rejected(reason))?;
    doorward.activity.note(&holder.credential, now);
    Ok(Accepted { holder, proofs, reach })
}

/// For sessions that a stored grant names, and no token. Each is judged as its cookie would be.
pub(crate) fn working_sessions(
    doorward: &Doorward,
    lookups: &[Lookup],
) -> Result<Vec<Option<Working>>> {
    let answers = doorward.credentials.find_proven(lookups, &[])?.credentials;
    if answers.len() != lookups.len() {
        return Err(unanswered());
    }
    let now = doorward.now();
    let working = |proven| {
        judge(doorward, proven, Presented::AccessToken, Reach::Full, Admission::Full, now).ok()
    };
    Ok(answers.into_iter().map(working).collect())
}

/// A credential that works, and what it has proved.
type Working = (Arc<Holder>, Proofs);

fn judge(
    doorward: &Doorward,
    Proven { found, proofs }: Proven,
    presented: Presented,
    reach: Reach,
    admission: Admission,
    now: Timestamp,
) -> Result<Working, Reason> {
    let holder = found.judge(presented, &doorward.policy, admission, now)?;
    doorward.entry.check_holder(&holder, &proofs, reach, now)?;
    Ok((holder, proofs))
}

fn unanswered() -> Error {
    Fault::new("the credential store left a look-up unanswered").into()
}
