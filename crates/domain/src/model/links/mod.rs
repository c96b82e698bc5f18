//! Single-use links: verification, change of e-mail address and password reset.
//!
//! A link is a row that holds no secret. Its token is signed only when it is sent, and works only
//! while the row exists.

mod lifetime;
mod link;

pub use lifetime::{Lifetime, Lifetimes};
pub use link::{Link, Purpose, ResetToken};
pub(crate) use link::{Outdated, RequestedLink};
