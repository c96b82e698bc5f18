//! The mail that Doorward sends.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::accounts::Email;
use crate::model::tokens::Token;

/// How long a claim keeps other instances off a mail, unless its sender renews it.
pub const CLAIM: TimeDelta = TimeDelta::seconds(15);
pub(crate) const GIVE_UP_AFTER: TimeDelta = TimeDelta::days(3);

pub(crate) const LONGEST_PAUSE: TimeDelta = TimeDelta::minutes(5);
/// How long finished mail stays listed.
pub(crate) const KEEP_FINISHED: TimeDelta = TimeDelta::days(7);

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

named_enum! {
    pub enum MailStatus {
        Queued = "queued",
        Sent = "sent",
        Failed = "failed",
        /// Its link was used or voided before it could be sent.
        Cancelled = "cancelled",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct QueuedMail {
    pub id: Uuid,
    pub kind: MailKind,
    pub to: Email,
    pub link: Option<Uuid>,
    pub status: MailStatus,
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

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum MailError {
    /// This message will never be accepted.
    #[error("{0}")]
    Refused(String),
    /// The server is down, busy or misconfigured, and may take the message later.
    #[error("{0}")]
    Unavailable(String),
}
