//! Mail, which goes through the outbox.

pub(crate) mod queueing;
pub(crate) mod sending;
