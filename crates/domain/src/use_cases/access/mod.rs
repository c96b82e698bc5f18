//! Who is calling, and what they may do.

pub(crate) mod activity;
pub(crate) mod authentication;
pub(crate) mod authorisation;
pub(crate) mod gate;
pub(crate) mod legacy_keys;
