//! A table for each decision in the model.

mod access;
mod accounts;
mod applications;
mod audit;
mod entry;
mod fixtures;
mod import;
mod invalid;
mod invitations;
mod keys;
mod links;
mod outbox;
mod paging;
mod passwords;
mod provider;
mod rate_limits;
mod roles;
mod second_factor;
mod sessions;
mod sign_in;
mod text;
mod throttle;
mod tokens;
mod values;
