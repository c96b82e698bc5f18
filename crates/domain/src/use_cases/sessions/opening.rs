//! Opening a session, and signing the tokens that name it.

use crate::model::Result;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::Account;
use crate::model::sessions::{Cookies, Session, Tokens};
use crate::model::sign_in::{EnrolmentToken, Permit, Proofs};
use crate::model::tokens::{Claims, Token, TokenKind};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

pub(crate) fn open_session(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    dialect: Dialect,
    permit: &Permit,
) -> Result<Session> {
    let now = doorward.now();
    let session = Session::new(doorward.new_id()?, permit.account(), dialect, origin, now);
    let mut session = doorward.entry.bounded(session);
    if let Some(lifetime) = permit.lifetime() {
        session.expires_at = session.expires_at.min(now + lifetime);
    }
    tx.sessions().insert(&session)?;
    keep_proofs(tx, &session, permit.proofs())?;
    Ok(session)
}

pub(crate) fn keep_proofs(tx: &dyn Records, session: &Session, proofs: &Proofs) -> Result<()> {
    Ok(tx.proofs().map_or(Ok(()), |store| store.keep(session.id, proofs))?)
}

pub(crate) fn issue_tokens(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
) -> Result<Tokens> {
    let refresh = sign_for_session(doorward, TokenKind::Refresh, account, session)?;
    add_access_token(doorward, account, session, refresh)
}

/// A new access token, paired with `refresh`.
pub(crate) fn add_access_token(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
    refresh: Token,
) -> Result<Tokens> {
    pair(doorward, &access_claims(doorward, account, session)?, refresh)
}

/// For a contract that must answer with tokens, although this session will never pass.
pub(crate) fn issue_pending_tokens(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
) -> Result<Tokens> {
    let refresh = sign_for_session(doorward, TokenKind::Refresh, account, session)?;
    pair(doorward, &access_claims(doorward, account, session)?.pending(&doorward.policy), refresh)
}

pub(crate) fn issue_enrolment_token(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
) -> Result<EnrolmentToken> {
    let claims = Claims::for_enrolment(account, session, &doorward.policy);
    let token = doorward.ports.tokens.sign(&claims)?;
    Ok(EnrolmentToken { token, expires_in: claims.exp - claims.iat })
}

pub(crate) fn issue_cookies(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
) -> Result<Cookies> {
    let session = &session.in_browser();
    Ok(Cookies {
        pages: sign_for_session(doorward, TokenKind::Browser, account, session)?,
        gate: sign_for_session(doorward, TokenKind::Gate, account, session)?,
        max_age: (session.expires_at - session.created_at).num_seconds(),
    })
}

fn access_claims(doorward: &Doorward, account: &Account, session: &Session) -> Result<Claims> {
    Ok(Claims::for_access(account, session, doorward.new_id()?, &doorward.policy, doorward.now()))
}

fn pair(doorward: &Doorward, access: &Claims, refresh: Token) -> Result<Tokens> {
    let expires_in = access.exp - access.iat;
    Ok(Tokens { access: doorward.ports.tokens.sign(access)?, expires_in, refresh })
}

fn sign_for_session(
    doorward: &Doorward,
    kind: TokenKind,
    account: &Account,
    session: &Session,
) -> Result<Token> {
    Ok(doorward.ports.tokens.sign(&Claims::for_session(
        kind,
        account,
        session,
        &doorward.policy,
    ))?)
}
