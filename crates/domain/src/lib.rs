//! Doorward's rules, written once and free of I/O.
//!
//! Every use case is a method of [`Doorward`], defined in the module of its feature. It reaches
//! the outside world only through the traits in [`Ports`], which adapter crates implement.

#[macro_use]
mod text;

pub mod access;
pub mod accounts;
pub mod audit;
pub mod import;
pub mod keys;
pub mod links;
pub mod mail;
#[cfg(any(test, feature = "mocks"))]
pub mod mocks;
pub mod passwords;
pub mod rate_limits;
pub mod roles;
pub mod second_factor;
pub mod secrets;
pub mod sessions;
pub mod storage;
pub mod throttle;
pub mod tokens;

mod clock;
mod error;
mod housekeeping;
mod invalid;
mod paging;
mod policy;
mod service;
#[cfg(test)]
mod tests;

pub use clock::{Clock, Timestamp};
pub use error::{Error, Fault, Refusal, Resource, Result};
pub use invalid::{FieldProblem, Invalid, Problem, optional};
pub use paging::{Page, Window};
pub use policy::Policy;
pub use service::{Doorward, Ports};
pub use text::could_be_formula;
