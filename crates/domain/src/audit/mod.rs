//! The audit log: what happened, who did it, and proof that the record is whole.

mod chain;
mod entry;
mod reading;
mod recording;
mod verification;

#[cfg(any(test, feature = "mocks"))]
pub use chain::MockChainStore;
pub use chain::{Anchor, ChainHead, ChainState, ChainStore, SealedEntry};
pub use entry::{Action, AuditEntry, ResourceKind};
#[cfg(any(test, feature = "mocks"))]
pub use reading::MockAuditStore;
pub use reading::{AuditFilter, AuditQuery, AuditStore, AuditSummary, DailyActivity, Tally};
pub(crate) use recording::Event;
pub use verification::{Intact, Named, Tampering};
