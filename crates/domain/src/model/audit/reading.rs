//! Searching and summing up the log.

use chrono::NaiveDate;

use super::{Action, AuditEntry, LaterAction};
use crate::model::Timestamp;
use crate::model::accounts::AccountRef;

/// Every condition that is set must hold. `A` is how accounts are named.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuditFilter<A> {
    pub action: Option<String>,
    pub resource: Option<String>,
    pub actor: Option<A>,
    pub subject: Option<A>,
    /// Inclusive.
    pub from: Option<Timestamp>,
    /// Inclusive.
    pub until: Option<Timestamp>,
}

impl<A> Default for AuditFilter<A> {
    fn default() -> Self {
        Self { action: None, resource: None, actor: None, subject: None, from: None, until: None }
    }
}

pub type AuditQuery = AuditFilter<AccountRef>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tally {
    pub day: NaiveDate,
    pub action: String,
    pub count: u64,
}

#[derive(Debug)]
pub struct AuditSummary {
    pub total: u64,
    pub security_events: u64,
    pub recent: Vec<AuditEntry>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DailyActivity {
    pub day: NaiveDate,
    pub sign_ups: u64,
    pub logins: u64,
    pub failures: u64,
}

impl Tally {
    pub(crate) fn is_security_event(&self) -> bool {
        Action::named(&self.action).is_some_and(Action::is_security_event)
    }
}

impl DailyActivity {
    pub(crate) fn on(day: NaiveDate, tallies: &[Tally]) -> Self {
        let count = |action: &str| {
            let of_day = tallies.iter().filter(|tally| tally.day == day);
            of_day.filter(|tally| tally.action == action).map(|tally| tally.count).sum()
        };
        Self {
            day,
            sign_ups: count(Action::Register.name())
                + count(LaterAction::InvitationAccepted.name()),
            logins: count(Action::Login.name()),
            failures: count(Action::LoginFailed.name()),
        }
    }
}
