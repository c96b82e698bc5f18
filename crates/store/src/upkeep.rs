//! Locks between transactions, and the purge of expired rows.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Text};
use doorward_domain::Timestamp;
use doorward_domain::storage::{Lock, Stored, Upkeep};

use crate::unit::Unit;
use crate::values::micros;

/// "door" in ASCII. Other applications that share the database number their advisory locks too.
const LOCK_SPACE: i32 = 0x646f_6f72;
pub(crate) const MIGRATION_LOCK: i32 = LOCK_SPACE;
const PURGE_BATCH: u32 = 1000;

/// For each table: its key, and when a row has expired, given the time as `$1`.
const EXPIRING: [(&str, &str, &str); 13] = [
    ("sessions", "sequence", "expires_at <= $1"),
    ("flows", "sequence", "expires_at <= $1"),
    ("ceremonies", "id", "expires_at <= $1"),
    ("links", "id", "expires_at <= $1"),
    // Listed as expired for 30 days, so that they can be sent again.
    ("invitations", "sequence", "expires_at <= $1 - 2592000000000"),
    ("throttles", "subject, source", "expires_at <= $1"),
    ("known_addresses", "account_id, source", "expires_at <= $1"),
    ("mail", "sequence", "status IN ('sent', 'failed', 'cancelled') AND due_at <= $1"),
    ("applications", "sequence", "expires_at <= $1"),
    ("grants", "sequence", "expires_at <= $1"),
    ("revoked_tokens", "id", "expires_at <= $1"),
    // For an hour, a device that polls is told that its code has expired.
    ("device_requests", "device_code", "expires_at <= $1 - 3600000000"),
    ("logout_notices", "sequence", "status IN ('sent', 'failed', 'cancelled') AND due_at <= $1"),
];

impl Upkeep for Unit {
    fn lock(&self, lock: &Lock) -> Stored<()> {
        let (kind, name) = match lock {
            Lock::Governance => (1, ""),
            Lock::AuditChain => (2, ""),
            Lock::Secrets => (3, ""),
            Lock::Subject(subject) => (4, subject.as_str()),
        };
        self.lock_with(|conn| {
            diesel::sql_query("SELECT pg_advisory_xact_lock($1, hashtext($2))")
                .bind::<Integer, _>(LOCK_SPACE + kind)
                .bind::<Text, _>(name)
                .execute(conn)
        })
    }

    /// Takes one table at a time, so that it never holds locks in two.
    fn purge_expired(&self, now: Timestamp) -> Stored<usize> {
        for (table, key, expired) in EXPIRING {
            // The outer test spares a row that was renewed while this waited for it.
            let batch = diesel::sql_query(format!(
                "DELETE FROM {table} WHERE {expired}
                 AND ({key}) IN (SELECT {key} FROM {table} WHERE {expired} LIMIT {PURGE_BATCH})"
            ));
            match query!(self, |conn| batch.bind::<BigInt, _>(micros(now)).execute(conn))? {
                0 => {}
                purged => return Ok(purged),
            }
        }
        Ok(0)
    }
}
