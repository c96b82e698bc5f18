//! Reading, sealing and checking the audit log.

mod chain;
mod filing;
mod reading;
