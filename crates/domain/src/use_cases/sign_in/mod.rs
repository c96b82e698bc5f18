//! Signing in.

pub(crate) mod browser;
pub(crate) mod login;
