use chrono::NaiveDate;
use uuid::Uuid;

use crate::model::audit::{Anchor, AuditEntry, AuditFilter, ChainState, SealedEntry, Tally};
use crate::model::{Page, Window};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait AuditStore {
    /// Must not make concurrent writers wait for each other.
    fn insert(&self, entry: &AuditEntry) -> Stored<()>;
    /// Newest first.
    fn list(&self, filter: &AuditFilter<Uuid>, window: Window) -> Stored<Page<AuditEntry>>;
    /// The number of entries per UTC day and action, from the day `since` on.
    fn tallies(&self, since: Option<NaiveDate>) -> Stored<Vec<Tally>>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ChainStore {
    /// In a new database, anchor and head are at position 0 with empty MACs.
    fn state(&self) -> Stored<ChainState>;
    /// Entries without a seal whose sequence is `from` or more, in that order.
    fn unsealed(&self, from: i64, limit: u32) -> Stored<Vec<AuditEntry>>;
    /// Entries whose position is `from` or more, in that order.
    fn sealed(&self, from: i64, limit: u32) -> Stored<Vec<SealedEntry>>;
    /// Saves the seals, and makes the last one the head.
    fn seal(&self, entries: &[SealedEntry]) -> Stored<()>;
    /// Deletes `entries`, the oldest of the chain, and saves the anchor that replaces them.
    fn trim(&self, entries: &[SealedEntry], anchor: &Anchor) -> Stored<()>;
}
