//! The one HTTP client. Its URLs come from admins, who must not thereby reach what only the server can.
//!
//! This crate is a part of `doorward-server`. It offers nothing to other programs.

#![doc(hidden)]

mod breaches;
mod client;
mod guard;
mod turns;

pub use breaches::RangeService;
pub use client::{HttpClient, OutboundOptions, Proxy};
pub use guard::Allowed;
