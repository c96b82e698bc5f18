//! How long a use of the database may take.
//!
//! A command may take as long as it needs. A server may not: whatever it holds while it waits, or
//! while it is frozen, others wait for, on every instance.

use std::time::{Duration, Instant};

use doorward_domain::Fault;

/// The last moment for the work of the request that this thread serves, if it serves one.
pub(crate) type Deadline = fn() -> Option<Instant>;

#[derive(Clone, Copy)]
pub(crate) struct Patience {
    timeout: Duration,
    is_serving: bool,
    deadline: Option<Instant>,
}

impl Patience {
    /// `serving` is `None` in a command.
    pub(crate) fn new(timeout: Duration, serving: Option<Deadline>) -> Self {
        let deadline = serving.and_then(|of_this_thread| of_this_thread());
        Self { timeout, is_serving: serving.is_some(), deadline }
    }

    /// When a wait that starts now is given up.
    pub(crate) fn until(&self) -> Instant {
        let timed_out = Instant::now() + self.timeout;
        self.deadline.map_or(timed_out, |deadline| deadline.min(timed_out))
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.is_serving
    }

    /// What follows PostgreSQL's `BEGIN`. The limits are local to the transaction, since a pooler
    /// lends the session to others afterwards.
    pub(crate) fn limits(&self) -> String {
        if !self.has_limits() {
            return String::new();
        }
        // Zero would mean no limit.
        let left = self.until().saturating_duration_since(Instant::now()).as_millis().max(1);
        // Shorter than a wait for a lock, so that those who wait outlast a frozen holder.
        let idle = (self.timeout / 2).as_millis().max(1);
        format!(
            "; SET LOCAL lock_timeout = {left}; SET LOCAL statement_timeout = {left}\
             ; SET LOCAL idle_in_transaction_session_timeout = {idle}"
        )
    }

    /// A client that was told of a time-out would not expect its change to happen after all.
    pub(crate) fn allow_commit(&self) -> Result<(), Fault> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => {
                Err(Fault::new("the request ran out of time, so its change was rolled back"))
            }
            _ => Ok(()),
        }
    }
}
