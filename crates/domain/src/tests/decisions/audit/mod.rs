//! The audit log.

mod attribution;
mod chain;
mod drafting;
mod entry;
mod reading;
