//! Trading a refresh token for new tokens.

use super::opening::{add_access_token, issue_tokens};
use crate::model::Result;
use crate::model::access::{Caller, Presented, Reason};
use crate::model::events::Event;
use crate::model::sessions::{Reuse, Session, Tokens};
use crate::model::tokens::{Token, TokenKind};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::tokens::reading::read_token;

/// How far a refresh gets without writing.
#[derive(Debug)]
pub enum Refreshed {
    /// The session does not rotate, so the refresh token stays as it is.
    Done(Tokens),
    /// Pass this to [`Doorward::rotate`] or [`Doorward::rotate_all`].
    MustRotate(Box<PendingRotation>),
}

/// Proof that a refresh token was good a moment ago.
#[derive(Debug)]
pub struct PendingRotation {
    caller: Caller,
    session: Session,
    generation: i32,
}

impl Doorward {
    /// `caller` is what authenticating `token` as a refresh token gave. This step does no I/O.
    pub fn refresh(&self, caller: Caller, token: &str) -> Result<Refreshed> {
        let forged = || Presented::RefreshToken.rejected(Reason::Forged);
        let claims = read_token(self, token, TokenKind::Refresh)?;
        let generation = claims.generation.ok_or_else(forged)?;
        let session = caller.session().ok_or_else(forged)?;
        let route = caller.origin().dialect.ok_or_else(forged)?;
        if claims.sid != Some(session.id) || !route.refreshes_sessions_of(session.dialect) {
            return Err(forged());
        }
        if session.dialect.rotates() {
            let pending = PendingRotation { session: session.clone(), caller, generation };
            return Ok(Refreshed::MustRotate(Box::new(pending)));
        }
        let refresh = Token::from_signed(token.into());
        add_access_token(self, caller.own_account()?, session, refresh).map(Refreshed::Done)
    }

    pub fn rotate(&self, pending: &PendingRotation) -> Result<Tokens> {
        let current = self.write(|tx| store_rotation(self, tx, pending))?;
        issue_successors(self, pending, current)
    }

    /// Rotates in order and in one transaction, so that all share one wait for the disk. This is for
    /// a store with one writer: holding many sessions' row locks could deadlock with another.
    pub fn rotate_all(&self, batch: &[PendingRotation]) -> Vec<Result<Tokens>> {
        let stored: Result<Vec<_>> =
            self.write(|tx| batch.iter().map(|each| store_rotation(self, tx, each)).collect());
        match stored {
            Ok(sessions) => (batch.iter().zip(sessions))
                .map(|(pending, current)| issue_successors(self, pending, current))
                .collect(),
            Err(error) => batch.iter().map(|_| Err(error.clone())).collect(),
        }
    }
}

/// The session that new tokens are to name, if the old token has a right to any.
fn store_rotation(
    doorward: &Doorward,
    tx: &dyn Records,
    pending: &PendingRotation,
) -> Result<Option<Session>> {
    let PendingRotation { caller, session: seen, generation } = pending;
    let rotated = doorward.entry.bounded(seen.rotated(doorward.now()));
    if *generation == seen.rotation.generation && tx.sessions().replace(*generation, &rotated)? {
        return Ok(Some(rotated));
    }
    let Some(session) = tx.sessions().find(seen.id)? else { return Ok(None) };
    match session.rotation.judge_reuse(*generation, session.dialect, doorward.now()) {
        Reuse::Retry => Ok(Some(session)),
        Reuse::TooLate => Ok(None),
        Reuse::Theft => {
            let owner = caller.own_account()?;
            tx.sessions().delete(owner.id, session.id)?;
            doorward.record(
                tx,
                caller,
                Event::RefreshTokenReused { owner, session: session.id },
            )?;
            Ok(None)
        }
    }
}

fn issue_successors(
    doorward: &Doorward,
    pending: &PendingRotation,
    current: Option<Session>,
) -> Result<Tokens> {
    let session = current.ok_or_else(|| Presented::RefreshToken.rejected(Reason::Revoked))?;
    issue_tokens(doorward, pending.caller.own_account()?, &session)
}
