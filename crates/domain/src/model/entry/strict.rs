//! What strict mode adds for OWASP ASVS level 2. Without it, each rule here lets everything pass.

use chrono::TimeDelta;

use super::EntryPolicy;
use crate::model::Timestamp;
use crate::model::access::{Caller, Denial, Principal, Requirement};
use crate::model::accounts::Account;
use crate::model::links::{Lifetime, Lifetimes};
use crate::model::passwords::Password;
use crate::model::sessions::Session;
use crate::model::sign_in::RECENT;
use crate::model::tokens::{Claims, TokenKind};

/// As in NIST SP 800-63B-3 for two factors.
const IDLE_TIMEOUT: TimeDelta = TimeDelta::minutes(30);
const SESSION_LIFETIME: TimeDelta = TimeDelta::hours(12);

const LINK: Lifetime = Lifetime(TimeDelta::minutes(10));

/// For a first password and an invitation, which someone must first be told of.
const WELCOME: Lifetime = Lifetime(TimeDelta::hours(24));

impl EntryPolicy {
    pub fn lifetimes(&self) -> Lifetimes {
        if self.strict {
            Lifetimes { verification: LINK, reset: LINK, admin_reset: LINK, invitation: WELCOME }
        } else {
            Lifetimes::default()
        }
    }

    /// How long a password works that the owner did not choose.
    pub fn first_password_lifetime(&self) -> Option<Lifetime> {
        self.strict.then_some(WELCOME)
    }

    /// Allows a sensitive act, about the caller's own account or else about another.
    pub fn check_recent_proof(
        &self,
        caller: &Caller,
        is_own: bool,
        now: Timestamp,
    ) -> Result<(), Denial> {
        match caller.principal() {
            _ if !self.strict => Ok(()),
            Principal::Operator | Principal::Enrolling { .. } => Ok(()),
            Principal::Account { .. } if caller.proofs().since(now - RECENT).has_two_factors() => {
                Ok(())
            }
            Principal::Account { .. } => Err(Requirement::RecentProof.unmet()),
            // A key is for a program that manages others, and is no way round its owner's sign-in.
            Principal::Key { .. } if is_own => Err(Denial::SessionRequired),
            Principal::Key { .. } | Principal::Client(_) => Ok(()),
            Principal::Application { .. } => Err(Denial::SessionRequired),
        }
    }

    /// Whether a password that `caller` sets for `owner` must be replaced by one of the owner's choice.
    pub(crate) fn is_first_password(
        &self,
        password: &Password,
        caller: &Caller,
        owner: &Account,
    ) -> bool {
        let is_admins_choice =
            !matches!(caller.principal(), Principal::Operator) && !caller.is(owner);
        password.is_generated() || self.strict && is_admins_choice
    }

    /// These limits also hold for a session that was opened without them.
    pub(crate) fn has_timed_out(&self, session: &Session, now: Timestamp) -> bool {
        self.strict
            && (now - session.last_seen_at >= IDLE_TIMEOUT
                || now - session.created_at >= SESSION_LIFETIME)
    }

    pub(crate) fn bounded(&self, session: Session) -> Session {
        let latest =
            if self.strict { session.created_at + SESSION_LIFETIME } else { session.expires_at };
        Session { expires_at: session.expires_at.min(latest), ..session }
    }

    /// The same, for a link that was signed without them.
    pub(crate) fn has_outlived(&self, claims: &Claims, now: Timestamp) -> bool {
        let is_link = matches!(claims.typ, TokenKind::Verify | TokenKind::Reset);
        self.strict && is_link && now.timestamp() - claims.iat >= LINK.0.num_seconds()
    }
}
