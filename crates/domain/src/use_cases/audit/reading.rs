//! Searching and summing up the log.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::AccountRef;
use crate::model::audit::{AuditEntry, AuditFilter, AuditQuery, AuditSummary, DailyActivity};
use crate::model::roles::Permission;
use crate::model::{Page, Result, Window};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

const RECENT_ENTRIES: u32 = 10;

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
            let filter = AuditFilter {
                action: query.action.clone(),
                resource: query.resource.clone(),
                actor: uuid(&query.actor)?,
                subject: uuid(&query.subject)?,
                from: query.from,
                until: query.until,
            };
            Ok(db.audit().list(&filter, window)?)
        })
    }

    pub fn audit_summary(&self, caller: &Caller) -> Result<AuditSummary> {
        self.require(caller, Permission::AuditRead)?;
        self.read(|db| {
            let tallies = db.audit().tallies(None)?;
            let alarming = tallies.iter().filter(|tally| tally.is_security_event());
            let recent =
                db.audit().list(&AuditFilter::default(), Window::batch(None, RECENT_ENTRIES))?;
            Ok(AuditSummary {
                total: tallies.iter().map(|tally| tally.count).sum(),
                security_events: alarming.map(|tally| tally.count).sum(),
                recent: recent.items,
            })
        })
    }

    /// One row for each of the last `days` days in UTC, oldest first.
    pub fn daily_activity(&self, caller: &Caller, days: u16) -> Result<Vec<DailyActivity>> {
        self.require(caller, Permission::AuditRead)?;
        let first = (self.now() - TimeDelta::days(i64::from(days) - 1)).date_naive();
        let tallies = self.read(|db| Ok(db.audit().tallies(Some(first))?))?;
        Ok(first
            .iter_days()
            .take(days.into())
            .map(|day| DailyActivity::on(day, &tallies))
            .collect())
    }
}

/// A UUID still finds the entries of a deleted account. Any other unknown name matches nothing.
fn uuid_of(db: &dyn Records, account: &AccountRef) -> Result<Uuid> {
    match account {
        AccountRef::Uuid(uuid) => Ok(*uuid),
        AccountRef::Id(_) | AccountRef::Login(_) => {
            Ok(db.accounts().find(account)?.map_or(Uuid::nil(), |account| account.uuid))
        }
    }
}
