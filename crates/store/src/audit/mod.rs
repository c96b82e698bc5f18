mod chain;
mod filing;
mod listing;
mod tallies;

use chrono::NaiveDate;
use diesel::prelude::*;
use doorward_domain::audit::{AuditEntry, AuditFilter, AuditStore, Tally};
use doorward_domain::secrets::Mac;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};
use serde::{Deserialize, Serialize};
pub(crate) use tallies::rebuild as rebuild_tallies;
use uuid::Uuid;

use crate::schema::audit_log;
use crate::unit::Unit;
use crate::values::{micros, time};

/// The columns that are written with an entry; its sequence and seal come from the database.
#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = audit_log, treat_none_as_default_value = false)]
pub(crate) struct EntryRow {
    id: String,
    at: i64,
    action: String,
    actor: Option<String>,
    subject: Option<String>,
    resource: String,
    resource_id: Option<String>,
    address: Option<String>,
    user_agent: Option<String>,
    details: String,
    witness: Option<String>,
    mac: String,
}

impl EntryRow {
    fn into_entry(self, sequence: i64) -> AuditEntry {
        AuditEntry {
            sequence,
            id: self.id,
            at: time(self.at),
            action: self.action,
            actor: self.actor,
            subject: self.subject,
            resource: self.resource,
            resource_id: self.resource_id,
            address: self.address,
            user_agent: self.user_agent,
            details: self.details,
            witness: self.witness,
            mac: Mac::from_stored(self.mac),
        }
    }
}

impl AuditStore for Unit {
    fn insert(&self, entry: &AuditEntry) -> Stored<()> {
        let entry = entry.clone();
        let row = EntryRow {
            id: entry.id,
            at: micros(entry.at),
            action: entry.action,
            actor: entry.actor,
            subject: entry.subject,
            resource: entry.resource,
            resource_id: entry.resource_id,
            address: entry.address,
            user_agent: entry.user_agent,
            details: entry.details,
            witness: entry.witness,
            mac: entry.mac.to_string(),
        };
        query!(self, |conn| diesel::insert_into(audit_log::table).values(&row).execute(conn))
            .map(drop)
    }

    fn list(&self, filter: &AuditFilter<Uuid>, window: Window) -> Stored<Page<AuditEntry>> {
        self.snapshot(|| listing::list(self, filter, window))
    }

    fn tallies(&self, since: Option<NaiveDate>) -> Stored<Vec<Tally>> {
        self.snapshot(|| tallies::by_day(self, since))
    }
}
