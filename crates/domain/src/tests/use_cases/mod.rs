//! Each use case: what it does, and each way in which it refuses.

mod access;
mod accounts;
mod applications;
mod audit;
mod checkup;
mod creation;
mod entry;
mod first_admin;
mod fixtures;
mod housekeeping;
mod import;
mod invitations;
mod keys;
mod links;
mod mail;
mod passwords;
mod rate_limits;
mod refresh;
mod registration;
mod roles;
mod second_factor;
mod secrets;
mod sessions;
mod sign_in;
mod standing;
mod tokens;
