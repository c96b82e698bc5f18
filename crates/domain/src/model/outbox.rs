//! The life of a message to another system: claim, send, back off, give up, retry.
//!
//! A message is queued in the transaction that causes it and sent later, so a slow or dead receiver
//! neither delays a request nor loses a message. An instance that dies after sending and before
//! saying so leaves its claim to lapse, so a message arrives at least once.

use chrono::TimeDelta;

use crate::model::Timestamp;

/// How long a claim keeps other instances off a message, unless its sender renews it.
pub const CLAIM: TimeDelta = TimeDelta::seconds(15);
/// How long a finished message stays listed.
const KEEP_FINISHED: TimeDelta = TimeDelta::days(7);
const MAX_ERROR_LENGTH: usize = 500;
/// Stands where an error would, since the released statuses cannot gain another.
const FILED: &str = "written to a file";

named_enum! {
    pub enum DeliveryStatus {
        Queued = "queued",
        Sent = "sent",
        Failed = "failed",
        /// It lost its point before it could be sent, as a mail does whose link is used or voided.
        Cancelled = "cancelled",
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DeliveryError {
    /// This message will never be accepted.
    #[error("{0}")]
    Refused(String),
    /// The server is down, busy or misconfigured, and may take the message later.
    #[error("{0}")]
    Unavailable(String),
}

/// How one attempt to send ended.
pub(crate) enum Sending {
    Sent,
    Failed(DeliveryError),
    Cancelled,
}

/// When one kind of message is tried again. The pause doubles with each attempt.
pub struct Schedule {
    pub(crate) first_pause: TimeDelta,
    pub(crate) longest_pause: TimeDelta,
    pub(crate) give_up_after: TimeDelta,
}

/// One kind of thing that waits in an outbox.
pub trait Message: Sized {
    const SCHEDULE: Schedule;

    fn delivery(&self) -> Delivery;

    /// The same message, at another point of its way.
    fn with_delivery(&self, delivery: Delivery) -> Self;
}

/// Where a message is on its way.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delivery {
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub queued_at: Timestamp,
    /// While queued, the time of the next attempt; afterwards, when the message may be purged.
    pub due_at: Timestamp,
}

impl Delivery {
    pub(crate) fn new(now: Timestamp) -> Self {
        let status = DeliveryStatus::Queued;
        Self { status, attempts: 0, last_error: None, queued_at: now, due_at: now }
    }

    pub(crate) fn claimed(self, now: Timestamp) -> Self {
        Self { attempts: self.attempts + 1, ..self.renewed(now) }
    }

    pub(crate) fn renewed(self, now: Timestamp) -> Self {
        Self { due_at: now + CLAIM, ..self }
    }

    pub(crate) fn after(self, sending: Sending, schedule: &Schedule, now: Timestamp) -> Self {
        let has_time_left = now - self.queued_at < schedule.give_up_after;
        let (status, error) = match sending {
            Sending::Sent => (DeliveryStatus::Sent, None),
            Sending::Cancelled => (DeliveryStatus::Cancelled, None),
            Sending::Failed(error @ DeliveryError::Unavailable(_)) if has_time_left => {
                (DeliveryStatus::Queued, Some(error))
            }
            Sending::Failed(error) => (DeliveryStatus::Failed, Some(error)),
        };
        let wait = match status {
            DeliveryStatus::Queued => schedule.pause_after(self.attempts),
            DeliveryStatus::Sent | DeliveryStatus::Failed | DeliveryStatus::Cancelled => {
                KEEP_FINISHED
            }
        };
        Self { status, last_error: error.as_ref().map(printable), due_at: now + wait, ..self }
    }

    /// `None` unless it has failed. It gets as long to arrive as a new message.
    pub(crate) fn retried(self, now: Timestamp) -> Option<Self> {
        let has_failed = self.status == DeliveryStatus::Failed;
        let status = DeliveryStatus::Queued;
        has_failed.then_some(Self { status, queued_at: now, due_at: now, ..self })
    }

    /// Notes that "sent" meant no more than a file on this machine.
    pub fn filed(self) -> Self {
        let is_sent = self.status == DeliveryStatus::Sent;
        Self { last_error: if is_sent { Some(FILED.into()) } else { self.last_error }, ..self }
    }

    pub fn was_filed(&self) -> bool {
        self.status == DeliveryStatus::Sent && self.last_error.is_some()
    }

    /// Why the last attempt failed, if it did.
    pub fn error(&self) -> Option<&str> {
        self.last_error.as_deref().filter(|_| !self.was_filed())
    }
}

impl Schedule {
    fn pause_after(&self, attempts: i32) -> TimeDelta {
        doubling(self.first_pause, attempts).min(self.longest_pause)
    }
}

/// Leaves alone a receiver that takes no message at all, so that a long queue does not hammer it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Pause {
    failures: i32,
    until: Option<Timestamp>,
}

impl Pause {
    const FIRST: TimeDelta = TimeDelta::seconds(1);
    const LONGEST: TimeDelta = TimeDelta::minutes(1);

    /// An attempt that was already under way when the pause began does not lengthen it.
    pub fn after_failure(self, now: Timestamp) -> Self {
        if self.holds(now) {
            return self;
        }
        let failures = self.failures.saturating_add(1);
        Self { failures, until: Some(now + doubling(Self::FIRST, failures).min(Self::LONGEST)) }
    }

    /// A clock that is set back does not prolong it.
    pub fn holds(&self, now: Timestamp) -> bool {
        self.until.is_some_and(|until| now < until && until - now <= Self::LONGEST)
    }
}

/// The mail, invitations included, that has not arrived.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Backlog {
    pub queued: u64,
    /// Those of the queued that have been tried in vain.
    pub deferred: u64,
    pub failed: u64,
    /// That of the newest one that has any.
    pub last_error: Option<String>,
}

fn doubling(first: TimeDelta, failures: i32) -> TimeDelta {
    first * (1 << (failures - 1).clamp(0, 16))
}

/// The text comes from another server, and goes into the database and the log.
fn printable(error: &DeliveryError) -> String {
    let blanked = |c: char| if c.is_control() { ' ' } else { c };
    error.to_string().chars().map(blanked).take(MAX_ERROR_LENGTH).collect()
}
