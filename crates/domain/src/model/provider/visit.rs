//! A session's sign-in to one application.
//!
//! Tokens are checked at each use, but an application keeps a session of its own, and must be told
//! when to end it. So each change that could end a visit marks it for review, and background work
//! then decides, however many visits that is.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::access::{Caller, Lookup};
use crate::model::accounts::AccountId;
use crate::model::applications::{Application, Verdict};
use crate::model::roles::{RoleId, RoleName};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Visit {
    /// The application knows it as `sid`.
    pub id: Uuid,
    pub application: Uuid,
    pub account: AccountId,
    /// The account's UUID, which a logout notice needs also when the account is gone.
    pub subject: Uuid,
    pub session: Uuid,
    /// Those that the application may have been told of.
    pub groups: Vec<RoleName>,
    /// When it runs out, or sooner if something has changed.
    pub review_at: Timestamp,
}

/// A choice of visits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visits {
    OfAccount(AccountId),
    OfHolders(RoleId),
    ToApplication(Uuid),
    All,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Review {
    Keep(Visit),
    /// The person may stay, but has lost a group that the application still believes them to have.
    /// A logout notice makes it ask again.
    KeepAndNotify(Visit),
    End,
}

impl Visit {
    pub(crate) fn lookup(&self) -> Lookup {
        Lookup::Session { id: self.session, account: self.account }
    }

    /// A change that is being made while a visit begins does not see it, and so cannot mark it.
    pub(crate) fn first_review(now: Timestamp) -> Timestamp {
        now + TimeDelta::minutes(1)
    }

    /// `caller` is its session, if that still works. `last_expiry` is that of its grants.
    pub(crate) fn review(
        &self,
        application: &Application,
        caller: Option<&Caller>,
        last_expiry: Option<Timestamp>,
        now: Timestamp,
    ) -> Review {
        let admitted = caller.filter(|caller| application.admits(caller) == Verdict::Pass);
        let Some((account, session)) = admitted.and_then(|it| it.account().zip(it.session()))
        else {
            return Review::End;
        };
        // Another application's offline access may have extended the session, but not this visit.
        let ends_at = last_expiry.unwrap_or_default().max(session.in_browser().expires_at);
        if ends_at <= now {
            return Review::End;
        }
        let groups = application.client.groups_of(account);
        let has_lost_one = self.groups.iter().any(|group| !groups.contains(group));
        let kept = Self { groups, review_at: ends_at.min(session.expires_at), ..self.clone() };
        if has_lost_one { Review::KeepAndNotify(kept) } else { Review::Keep(kept) }
    }
}
