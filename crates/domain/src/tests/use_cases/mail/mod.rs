//! The mail that waits: taking turns at it, sending it, and showing it to admins.

mod claims;
mod later;
mod queue;
mod sending;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::accounts::Email;
use crate::mail::{MailKind, MailStatus, QueuedMail};
use crate::mocks::NOW;

/// A notice that has been due for a minute.
fn queued(id: u128) -> QueuedMail {
    QueuedMail {
        id: Uuid::from_u128(id),
        kind: MailKind::Approved,
        to: Email::parse("ann@example.com").unwrap(),
        link: None,
        status: MailStatus::Queued,
        attempts: 1,
        last_error: Some("busy".into()),
        queued_at: NOW - TimeDelta::hours(1),
        due_at: NOW - TimeDelta::minutes(1),
    }
}
