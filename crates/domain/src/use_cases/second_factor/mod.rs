//! Two-factor login with time-based one-time codes (RFC 6238) and recovery codes.

pub(crate) mod codes;
pub(crate) mod enrolment;
