//! The audit log.

mod chain;
mod drafting;
mod entry;
mod reading;
