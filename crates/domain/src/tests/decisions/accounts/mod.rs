//! Accounts: who they are, how they come to be, and how they change.

mod account;
mod consequences;
mod editing;
mod names;
mod profile;
