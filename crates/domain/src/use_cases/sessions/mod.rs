//! Sessions: opened by signing in, kept alive by refreshing, and ended at once by deleting the row.

pub(crate) mod forms;
pub(crate) mod listing;
pub(crate) mod opening;
pub(crate) mod refresh;
