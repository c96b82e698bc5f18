//! The ground floor: values, entities, and every decision that needs no I/O.
//!
//! It names nothing above it. Where a decision depends on the time, the time is an argument.

#[macro_use]
mod invalid;
#[macro_use]
pub(crate) mod text;

pub(crate) mod access;
pub(crate) mod accounts;
pub(crate) mod applications;
pub(crate) mod audit;
pub(crate) mod authenticator;
pub(crate) mod checkup;
mod clock;
pub(crate) mod email_sign_in;
pub(crate) mod entry;
mod error;
pub(crate) mod events;
mod field_rules;
pub(crate) mod import;
pub(crate) mod invitations;
pub(crate) mod keys;
pub(crate) mod links;
pub(crate) mod mail;
pub(crate) mod outbox;
mod paging;
pub(crate) mod passkeys;
pub(crate) mod passwords;
mod policy;
pub(crate) mod provider;
pub(crate) mod rate_limits;
pub(crate) mod roles;
pub(crate) mod second_factor;
pub(crate) mod secrets;
pub(crate) mod sessions;
pub(crate) mod sign_in;
pub(crate) mod throttle;
pub(crate) mod tokens;
pub(crate) mod upstream;
pub(crate) mod ways_in;

pub use clock::Timestamp;
pub(crate) use clock::seconds_until;
pub use error::{Error, Fault, Refusal, Resource, Result};
pub use field_rules::FieldRule;
pub use invalid::{FieldProblem, Invalid, Problem, optional};
pub use paging::{Page, Window};
pub use policy::Policy;
