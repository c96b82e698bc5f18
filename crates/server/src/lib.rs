//! The HTTP side of Doorward. Handlers parse, call one use case and render; they hold no rules.
//!
//! [`wiring`] is the only module that names an adapter.

mod app;
mod audit_export;
mod background;
mod config;
mod dialects;
mod docs;
mod filters;
mod http;
mod jwks;
mod metrics;
mod pages;
mod qr;
mod server;
mod status;
pub mod wiring;

pub use config::HttpConfig;
pub use dialects::{optional_dialects, rate_limit_defaults};
pub use server::Server;
