//! The audit log: what happened, who did it, and proof that the record is whole.

mod chain;
mod drafting;
mod entry;
mod names;
mod reading;
mod verification;

pub use chain::{Anchor, ChainHead, ChainState, SealedEntry};
pub use entry::{Action, AuditEntry, ResourceKind};
pub use names::{LaterAction, LaterResource};
pub use reading::{AuditFilter, AuditQuery, AuditSummary, DailyActivity, Tally};
pub use verification::{Damage, Intact, Misfiling, Named, Tampering};
