//! Single-use links: verification, change of e-mail address and password reset.

pub(crate) mod confirmation;
pub(crate) mod issuing;
pub(crate) mod opening;
pub(crate) mod reset;
pub(crate) mod takeover;
pub(crate) mod verification;
pub(crate) mod way_back;
