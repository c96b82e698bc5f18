//! Identity providers: their records, the protocol with each kind, and whose account a person gets.

mod endpoints;
mod fields;
mod id_token;
mod joining;
mod person;
mod requests;
mod roles;
