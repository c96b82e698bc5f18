//! Puts Doorward together: the adapters into the domain's ports, and the APIs and pages on a
//! listener, with the background work beside them.
//!
//! Only [`wiring`] names an adapter.

mod background;
mod config;
mod notices;
mod outbox;
mod routes;
mod server;
pub mod wiring;

pub use config::HttpConfig;
pub use routes::{optional_dialects, rate_limit_defaults};
pub use server::Server;
