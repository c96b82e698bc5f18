//! Mail, which goes through the outbox.

pub(crate) mod backlog;
pub(crate) mod later;
pub(crate) mod queueing;
pub(crate) mod sending;
