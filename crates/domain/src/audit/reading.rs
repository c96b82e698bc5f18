//! Searching and summing up the log.

use chrono::{NaiveDate, TimeDelta};
use uuid::Uuid;

use super::{Action, AuditEntry};
use crate::access::Caller;
use crate::accounts::AccountRef;
use crate::roles::Permission;
use crate::storage::{Records, Stored};
use crate::{Doorward, Page, Result, Timestamp, Window};

const RECENT_ENTRIES: u32 = 10;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait AuditStore {
    /// Must not make concurrent writers wait for each other.
    fn insert(&self, entry: &AuditEntry) -> Stored<()>;
    /// Newest first.
    fn list(&self, filter: &AuditFilter<Uuid>, window: Window) -> Stored<Page<AuditEntry>>;
    /// The number of entries per UTC day and action, from the day `since` on.
    fn tallies(&self, since: Option<NaiveDate>) -> Stored<Vec<Tally>>;
}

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

pub type AuditQuery = AuditFilter<AccountRef>;

impl<A> Default for AuditFilter<A> {
    fn default() -> Self {
        Self { action: None, resource: None, actor: None, subject: None, from: None, until: None }
    }
}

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

impl Doorward {
    pub fn audit_log(
        &self,
        caller: &Caller,
        query: &AuditQuery,
        window: Window,
    ) -> Result<Page<AuditEntry>> {
        self.require(caller, Permission::AuditRead)?;
        self.read(|db| {
            let uuid = |account: &Option<_>| account.as_ref().map(|a| uuid_of(db, a)).transpose();
            let AuditQuery { action, resource, actor, subject, from, until } = query.clone();
            let (actor, subject) = (uuid(&actor)?, uuid(&subject)?);
            Ok(db
                .audit()
                .list(&AuditFilter { action, resource, actor, subject, from, until }, window)?)
        })
    }

    pub fn audit_summary(&self, caller: &Caller) -> Result<AuditSummary> {
        self.require(caller, Permission::AuditRead)?;
        self.read(|db| {
            let tallies = db.audit().tallies(None)?;
            let alarming = |tally: &&Tally| {
                Action::named(&tally.action).is_some_and(Action::is_security_event)
            };
            let recent =
                db.audit().list(&AuditFilter::default(), Window::batch(None, RECENT_ENTRIES))?;
            Ok(AuditSummary {
                total: tallies.iter().map(|tally| tally.count).sum(),
                security_events: tallies.iter().filter(alarming).map(|tally| tally.count).sum(),
                recent: recent.items,
            })
        })
    }

    /// One row for each of the last `days` days in UTC, oldest first.
    pub fn daily_activity(&self, caller: &Caller, days: u16) -> Result<Vec<DailyActivity>> {
        self.require(caller, Permission::AuditRead)?;
        let first = (self.now() - TimeDelta::days(i64::from(days) - 1)).date_naive();
        let tallies = self.read(|db| Ok(db.audit().tallies(Some(first))?))?;
        let count = |day, action: Action| {
            let matching = tallies.iter().filter(|t| t.day == day && t.action == action.name());
            matching.map(|tally| tally.count).sum()
        };
        let row = |day| DailyActivity {
            day,
            sign_ups: count(day, Action::Register),
            logins: count(day, Action::Login),
            failures: count(day, Action::LoginFailed),
        };
        Ok(first.iter_days().take(days.into()).map(row).collect())
    }
}

/// A UUID still finds the entries of a deleted account. Any other unknown name matches nothing.
fn uuid_of(db: &dyn Records, account: &AccountRef) -> Result<Uuid> {
    match account {
        AccountRef::Uuid(uuid) => Ok(*uuid),
        other => Ok(db.accounts().find(other)?.map_or(Uuid::nil(), |account| account.uuid)),
    }
}
