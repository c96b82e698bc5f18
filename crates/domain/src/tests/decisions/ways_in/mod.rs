//! What each way in counts for, and when one may be added or removed.

mod factors;
mod owners;
mod sparing;
