//! The mail that Doorward sends.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::accounts::Email;
use crate::model::outbox::{Delivery, DeliveryStatus, Message, Schedule};
use crate::model::tokens::Token;

named_enum! {
    pub enum MailKind {
        Verify = "verify",
        Reset = "reset",
        PasswordChanged = "password_changed",
        AddressChanged = "address_changed",
        Approved = "approved",
        SecondFactorAdded = "totp_enabled",
        SecondFactorRemoved = "totp_disabled",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct QueuedMail {
    pub id: Uuid,
    pub kind: MailKind,
    pub to: Email,
    pub link: Option<Uuid>,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub queued_at: Timestamp,
    /// While queued, the time of the next attempt; afterwards, when the row may be purged.
    pub due_at: Timestamp,
}

/// A mail ready to send. It holds no text of any user's, so nobody can use it to write to others.
#[derive(Debug)]
pub struct Letter {
    pub id: Uuid,
    pub kind: MailKind,
    pub to: Email,
    pub token: Option<Token>,
    pub date: Timestamp,
}

impl QueuedMail {
    pub(crate) fn new(
        id: Uuid,
        kind: MailKind,
        to: Email,
        link: Option<Uuid>,
        delivery: Delivery,
    ) -> Self {
        let Delivery { status, attempts, last_error, queued_at, due_at } = delivery;
        Self { id, kind, to, link, status, attempts, last_error, queued_at, due_at }
    }
}

impl Message for QueuedMail {
    const SCHEDULE: Schedule = Schedule {
        first_pause: TimeDelta::seconds(1),
        longest_pause: TimeDelta::minutes(5),
        give_up_after: TimeDelta::days(3),
    };

    fn delivery(&self) -> Delivery {
        let Self { status, attempts, last_error, queued_at, due_at, .. } = self.clone();
        Delivery { status, attempts, last_error, queued_at, due_at }
    }

    fn with_delivery(&self, delivery: Delivery) -> Self {
        Self::new(self.id, self.kind, self.to.clone(), self.link, delivery)
    }
}
