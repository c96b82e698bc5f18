//! Reading, sealing and checking the audit log. Its entries come from events.

pub(crate) mod chain;
pub(crate) mod reading;
pub(crate) mod verification;

/// How many entries are sealed, checked or removed at a time.
const BATCH: u32 = 500;
