//! Choosing and checking passwords.

pub(crate) mod breaches;
pub(crate) mod choosing;
pub(crate) mod proving;
pub(crate) mod verifying;
