//! Accounts: how they come to be, and how they change.

pub(crate) mod creation;
pub(crate) mod directory;
pub(crate) mod editing;
pub(crate) mod history;
pub(crate) mod registration;
pub(crate) mod saving;
pub(crate) mod standing;
pub(crate) mod timed_bans;
