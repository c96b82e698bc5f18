//! Keeping a ceremony from its first request to its second, and making its secrets.

use uuid::Uuid;

use crate::model::Result;
use crate::model::access::Caller;
use crate::model::accounts::Account;
use crate::model::secrets::Digest;
use crate::model::sign_in::{Applicant, Awaited, Ceremony, Destination};
use crate::model::tokens::Token;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::ways_in::facts::needed;

/// The digits of a UUID without its hyphens.
const ID_LENGTH: usize = 32;

/// Knowing one of a ceremony's secrets tells nothing of the others.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Secret {
    /// For whoever began it.
    Handle,
    MailedCode,
    MailedLink,
    State,
    Nonce,
    Verifier,
}

/// Who may finish a ceremony: the digests of their secrets. A new one is bound to the first.
pub(crate) struct Bindings(Vec<Digest>);

impl Bindings {
    pub(crate) fn of_applicant(doorward: &Doorward, applicant: &Applicant) -> Self {
        Self(applicant.secrets.iter().map(|secret| digest_of(doorward, secret)).collect())
    }

    pub(crate) fn of_session(doorward: &Doorward, caller: &Caller) -> Result<Self> {
        let session = caller.require_any_session()?;
        Ok(Self(vec![digest_of(doorward, &format!("session/{}", session.id))]))
    }

    pub(crate) fn first(&self) -> Result<Digest> {
        needed(self.0.first().cloned())
    }

    pub(crate) fn as_slice(&self) -> &[Digest] {
        &self.0
    }
}

/// Stores a new one. An `account` must be locked, or it could be deleted under it.
pub(crate) fn begin_ceremony(
    doorward: &Doorward,
    tx: &dyn Records,
    by: &Bindings,
    account: Option<&Account>,
    destination: Option<Destination>,
    awaits: Awaited,
) -> Result<Ceremony> {
    let ceremony = Ceremony {
        id: doorward.new_id()?,
        account: account.map(|account| account.uuid),
        binding: by.first()?,
        destination,
        expires_at: doorward.now() + awaits.lifetime(),
        awaits,
    };
    needed(tx.ceremonies())?.insert(&ceremony)?;
    Ok(ceremony)
}

pub(crate) fn secret_of(doorward: &Doorward, ceremony: Uuid, secret: Secret) -> Digest {
    let message = format!("ceremony/{secret:?}/{ceremony}");
    digest_of(doorward, doorward.ports.vault.mac(message.as_bytes()).as_str())
}

/// A secret that also says which ceremony it is of.
pub(crate) fn token_of(doorward: &Doorward, ceremony: Uuid, secret: Secret) -> Token {
    Token::from_signed(format!("{}{}", ceremony.simple(), secret_of(doorward, ceremony, secret)))
}

/// Compares digests, so that the time that it takes says nothing of the secret.
pub(crate) fn is_same_secret(doorward: &Doorward, given: &str, right: &str) -> bool {
    digest_of(doorward, given) == digest_of(doorward, right)
}

/// The unexpired ceremony that `token` names, whoever began it.
pub(crate) fn named_ceremony(
    doorward: &Doorward,
    token: &str,
    secret: Secret,
) -> Result<Option<Ceremony>> {
    let id = token.get(..ID_LENGTH).and_then(|id| id.parse().ok());
    match id.filter(|id| is_same_secret(doorward, token, token_of(doorward, *id, secret).expose()))
    {
        Some(id) => doorward.read(|db| open_ceremony(doorward, db, id)),
        None => Ok(None),
    }
}

/// The unexpired ceremony with this handle, if it was begun `by` the same browser, program or session.
pub(crate) fn own_ceremony(
    doorward: &Doorward,
    handle: &str,
    by: &Bindings,
) -> Result<Option<Ceremony>> {
    let named = named_ceremony(doorward, handle, Secret::Handle)?;
    Ok(named.filter(|ceremony| by.0.contains(&ceremony.binding)))
}

pub(crate) fn open_ceremony(
    doorward: &Doorward,
    db: &dyn Records,
    id: Uuid,
) -> Result<Option<Ceremony>> {
    Ok(needed(db.ceremonies())?.find(id)?.filter(|ceremony| doorward.now() < ceremony.expires_at))
}

/// `None` if another request was quicker. Lock the ceremony's account first.
pub(crate) fn spend_ceremony(tx: &dyn Records, ceremony: &Ceremony) -> Result<Option<Ceremony>> {
    Ok(needed(tx.ceremonies())?.take(ceremony.id)?)
}
