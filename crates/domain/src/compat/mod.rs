//! Glue that exists only so that programs written against an earlier release keep working.

pub(crate) mod audit;
pub(crate) mod confirmations;
pub(crate) mod credentials;
pub(crate) mod mail;
pub(crate) mod sign_in;
pub(crate) mod tickets;
