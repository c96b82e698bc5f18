//! Opening a session, and signing the tokens that name it.

use crate::model::Result;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::Account;
use crate::model::sessions::{Cookies, Session, Tokens};
use crate::model::sign_in::Permit;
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
    let session =
        Session::new(doorward.new_id()?, permit.account(), dialect, origin, doorward.now());
    tx.sessions().insert(&session)?;
    if let Some(store) = tx.proofs() {
        store.keep(session.id, permit.proofs())?;
    }
    Ok(session)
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
    let claims =
        Claims::for_access(account, session, doorward.new_id()?, &doorward.policy, doorward.now());
    let access = doorward.ports.tokens.sign(&claims)?;
    Ok(Tokens { access, expires_in: claims.exp - claims.iat, refresh })
}

pub(crate) fn issue_cookies(
    doorward: &Doorward,
    account: &Account,
    session: &Session,
) -> Result<Cookies> {
    Ok(Cookies {
        pages: sign_for_session(doorward, TokenKind::Browser, account, session)?,
        gate: sign_for_session(doorward, TokenKind::Gate, account, session)?,
        max_age: (session.expires_at - session.created_at).num_seconds(),
    })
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
