//! Trading a refresh token for new tokens.
//!
//! In a dialect that rotates, each refresh token works once. An old one that comes back at once is
//! a second tab or a retry; one that comes back later was copied, and ends the session.

use chrono::TimeDelta;

use super::{Rotation, Session, Tokens};
use crate::access::{Caller, Dialect, Presented, Reason};
use crate::audit::{Action, Event};
use crate::storage::Records;
use crate::tokens::{Token, TokenKind};
use crate::{Doorward, Result, Timestamp};

const GRACE: TimeDelta = TimeDelta::seconds(10);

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

impl Dialect {
    fn rotates(self) -> bool {
        matches!(self, Self::Main | Self::Accessvault)
    }

    /// Main and rbac share their refresh route.
    fn refreshes_sessions_of(self, opener: Self) -> bool {
        self == opener
            || matches!((self, opener), (Self::Main, Self::Rbac) | (Self::Rbac, Self::Main))
    }
}

impl Rotation {
    fn advance(&mut self, now: Timestamp) {
        if self.generation == 0 || now - self.burst_at > GRACE {
            (self.burst_generation, self.burst_at) = (self.generation, now);
        }
        (self.generation, self.at) = (self.generation.saturating_add(1), now);
    }

    fn just_replaced(&self, generation: i32, now: Timestamp) -> bool {
        generation == self.generation - 1 && now - self.at <= GRACE
            || generation >= self.burst_generation && now - self.burst_at <= GRACE
    }
}

impl Doorward {
    /// `caller` is what authenticating `token` as a refresh token gave. This step does no I/O.
    pub fn refresh(&self, caller: Caller, token: &str) -> Result<Refreshed> {
        let claims = self.read_token(token, TokenKind::Refresh)?;
        let is_right_place = |session: &&Session| {
            claims.sid == Some(session.id)
                && caller
                    .origin()
                    .dialect
                    .is_some_and(|own| own.refreshes_sessions_of(session.dialect))
        };
        let Some((session, generation)) =
            caller.session().filter(is_right_place).zip(claims.generation)
        else {
            return Err(Presented::RefreshToken.rejected(Reason::Forged));
        };
        if session.dialect.rotates() {
            let session = session.clone();
            return Ok(Refreshed::MustRotate(Box::new(PendingRotation {
                caller,
                session,
                generation,
            })));
        }
        let (access, expires_in) = self.issue_access_token(caller.own_account()?, session)?;
        Ok(Refreshed::Done(Tokens {
            access,
            expires_in,
            refresh: Token::from_signed(token.into()),
        }))
    }

    pub fn rotate(&self, pending: &PendingRotation) -> Result<Tokens> {
        let current = self.write(|tx| self.store_rotation(tx, pending))?;
        self.issue_successors(pending, current)
    }

    /// Rotates in order and in one transaction, so that all share one wait for the disk. This is for
    /// a store with one writer: holding many sessions' row locks could deadlock with another.
    pub fn rotate_all(&self, batch: &[PendingRotation]) -> Vec<Result<Tokens>> {
        let stored: Result<Vec<_>> =
            self.write(|tx| batch.iter().map(|each| self.store_rotation(tx, each)).collect());
        match stored {
            Ok(sessions) => (batch.iter().zip(sessions))
                .map(|(pending, current)| self.issue_successors(pending, current))
                .collect(),
            Err(error) => batch.iter().map(|_| Err(error.clone())).collect(),
        }
    }

    /// The session that new tokens are to name, if the old token has a right to any.
    fn store_rotation(
        &self,
        tx: &dyn Records,
        pending: &PendingRotation,
    ) -> Result<Option<Session>> {
        let PendingRotation { caller, session: seen, generation } = pending;
        let (mut next, now) = (seen.clone(), self.now());
        next.rotation.advance(now);
        next.extend(now);
        if *generation == seen.rotation.generation && tx.sessions().replace(*generation, &next)? {
            return Ok(Some(next));
        }
        let Some(session) = tx.sessions().find(seen.id)? else { return Ok(None) };
        if session.rotation.just_replaced(*generation, self.now()) {
            // Accessvault's contract revokes the old token at once.
            return Ok((session.dialect == Dialect::Main).then_some(session));
        }
        let account = caller.own_account()?;
        tx.sessions().delete(account.id, session.id)?;
        let event = Event::about_session(account, session.id, Action::RefreshTokenReused);
        self.record_by(tx, caller, event)?;
        Ok(None)
    }

    fn issue_successors(
        &self,
        pending: &PendingRotation,
        current: Option<Session>,
    ) -> Result<Tokens> {
        let session = current.ok_or_else(|| Presented::RefreshToken.rejected(Reason::Revoked))?;
        self.issue_tokens(pending.caller.own_account()?, &session)
    }
}
