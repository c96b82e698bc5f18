//! Single-use links: verification, change of e-mail address and password reset.

pub(crate) mod issuing;
pub(crate) mod opening;
pub(crate) mod reset;
pub(crate) mod verification;
