//! Reading signed tokens, and keeping the keys that sign them.

pub(crate) mod reading;
pub(crate) mod signing_keys;
