use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::access::{Caller, Denial, Principal, Requirement};
use crate::model::accounts::{AccountId, Email};
use crate::model::links::Lifetime;
use crate::model::mail::QueuedMail;
use crate::model::outbox::{Delivery, Message, Schedule};
use crate::model::roles::Role;
use crate::model::tokens::Token;

/// Expired ones count until they are purged.
pub(crate) const MAX_INVITATIONS: u64 = 10_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Invitation {
    pub id: Uuid,
    pub email: Email,
    /// In order of id. A role that is deleted goes from here too.
    pub roles: Vec<Role>,
    pub inviter: Inviter,
    /// What the token names. Sending the invitation again replaces it.
    pub link: Uuid,
    pub expires_at: Timestamp,
    /// Where its mail is. It was queued when the invitation was last sent.
    pub delivery: Delivery,
}

/// Whoever last sent an invitation, and so answers for its roles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Inviter {
    Operator,
    Account(AccountId),
    Key { owner: AccountId, key: Uuid },
}

named_enum! {
    pub enum Standing {
        Pending = "pending",
        Expired = "expired",
        /// Its inviter could no longer send it, or its e-mail address has got an account.
        Void = "void",
    }
}

/// An invitation as an admin is shown it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ListedInvitation {
    pub invitation: Invitation,
    /// The inviter's name; `None` for the operator.
    pub invited_by: Option<String>,
    pub standing: Standing,
}

/// An invitation's mail, ready to send. Like any letter, it holds no text of any user's.
#[derive(Debug)]
pub struct InvitationLetter {
    pub id: Uuid,
    pub to: Email,
    pub token: Token,
    pub lifetime: Lifetime,
    pub date: Timestamp,
}

impl Inviter {
    pub(crate) fn of(caller: &Caller) -> Result<Self, Denial> {
        match caller.principal() {
            Principal::Operator => Ok(Self::Operator),
            Principal::Account { account, .. } => Ok(Self::Account(account.id)),
            Principal::Key { owner, key } => Ok(Self::Key { owner: owner.id, key: key.id }),
            Principal::Enrolling { .. } => Err(Requirement::SecondFactor.unmet()),
            // An invitation stands and falls with an account.
            Principal::Application { .. } | Principal::Client(_) => Err(Denial::SessionRequired),
        }
    }
}

impl Invitation {
    /// The operator may have shortened the lifetime since it was sent.
    pub(crate) fn has_expired(&self, lifetime: Lifetime, now: Timestamp) -> bool {
        self.expires_at.min(self.delivery.queued_at + lifetime.0) <= now
    }

    pub fn role_names(&self) -> Vec<&str> {
        self.roles.iter().map(|role| role.name.as_str()).collect()
    }
}

impl Message for Invitation {
    const SCHEDULE: Schedule = QueuedMail::SCHEDULE;

    fn delivery(&self) -> Delivery {
        self.delivery.clone()
    }

    fn with_delivery(&self, delivery: Delivery) -> Self {
        Self { delivery, ..self.clone() }
    }
}
