//! Trading a refresh token for new tokens.
//!
//! In a dialect that rotates, each refresh token works once. An old one that comes back at once is
//! a second tab or a retry; one that comes back later was copied, and ends the session.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{Rotation, Session, Tokens};
use crate::access::{Credential, Dialect, Origin, Presented, Reason};
use crate::accounts::Account;
use crate::audit::{Action, Event};
use crate::tokens::{Token, TokenKind};
use crate::{Doorward, Result, Timestamp};

const GRACE: TimeDelta = TimeDelta::seconds(10);

/// How far a refresh gets without writing.
#[derive(Debug)]
pub enum Refreshed {
    /// The session does not rotate, so the refresh token stays as it is.
    Done(Tokens),
    /// Pass this to [`Doorward::rotate`].
    MustRotate(Box<PendingRotation>),
}

/// Proof that a refresh token was good a moment ago.
#[derive(Debug)]
pub struct PendingRotation {
    account: Account,
    session: Uuid,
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
    pub fn refresh(&self, origin: &Origin, dialect: Dialect, token: &str) -> Result<Tokens> {
        match self.begin_refresh(dialect, token)? {
            Refreshed::Done(tokens) => Ok(tokens),
            Refreshed::MustRotate(pending) => self.rotate(origin, &pending),
        }
    }

    /// The first half of [`Doorward::refresh`], which uses only the credential store.
    pub fn begin_refresh(&self, dialect: Dialect, token: &str) -> Result<Refreshed> {
        let claims = self.read_token(token, TokenKind::Refresh)?;
        let holder = self.session_holder(&claims, dialect.admission())?;
        match (&holder.credential, claims.generation) {
            (Credential::Session(session), Some(generation))
                if dialect.refreshes_sessions_of(session.dialect) =>
            {
                if session.dialect.rotates() {
                    let account = holder.account.clone();
                    let pending = PendingRotation { account, session: session.id, generation };
                    return Ok(Refreshed::MustRotate(Box::new(pending)));
                }
                let (access, expires_in) = self.issue_access_token(&holder.account, session)?;
                let refresh = Token::from_signed(token.into());
                Ok(Refreshed::Done(Tokens { access, expires_in, refresh }))
            }
            _ => Err(Presented::RefreshToken.rejected(Reason::Forged)),
        }
    }

    /// The second half of [`Doorward::refresh`].
    pub fn rotate(&self, origin: &Origin, pending: &PendingRotation) -> Result<Tokens> {
        let PendingRotation { account, session, generation } = pending;
        let current: Option<Session> = self.write(|tx| {
            let Some(mut session) = tx.sessions().find_locked(*session)? else { return Ok(None) };
            let now = self.now();
            if *generation == session.rotation.generation {
                session.rotation.advance(now);
                session.extend(now);
                tx.sessions().update(&session)?;
                return Ok(Some(session));
            }
            if session.rotation.just_replaced(*generation, now) {
                // Accessvault's contract revokes the old token at once.
                return Ok((session.dialect == Dialect::Main).then_some(session));
            }
            tx.sessions().delete(account.id, session.id)?;
            let event = Event::about_session(account, session.id, Action::RefreshTokenReused);
            self.record(tx, origin, Some(account), event)?;
            Ok(None)
        })?;
        let session = current.ok_or_else(|| Presented::RefreshToken.rejected(Reason::Revoked))?;
        self.issue_tokens(account, &session)
    }
}
