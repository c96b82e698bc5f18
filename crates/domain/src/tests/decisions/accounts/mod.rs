//! Accounts: who they are, how they come to be, and how they change.

mod account;
mod consequences;
mod editing;
mod lookalikes;
mod names;
mod profile;
mod provenance;
mod safeguards;
mod shown_fields;
