//! The protocols that programs speak, one folder for each. A handler parses, calls one use case and
//! renders; it holds no rules.
//!
//! This crate is a part of `doorward-server`. It offers nothing to other programs.

#![doc(hidden)]

mod dialects;
mod docs;
mod oauth;
mod proxy_check;
mod service;

use doorward_web::{Api, App, Limit, RefusalPage};

pub use crate::dialects::optional_dialects;
pub use crate::oauth::is_open_to_any_origin;
pub use crate::proxy_check::answers_proxies;

/// Every API that is switched on.
pub fn apis(app: &App, refusal_page: RefusalPage) -> Vec<Api> {
    let mut apis = dialects::enabled(&app.config, proxy_check::routes(refusal_page));
    apis.push(service::api(&app.config));
    apis.push(docs::api(app, &apis));
    apis.push(oauth::api(&app.config));
    apis
}

/// The rate limit of each route that has one.
pub fn limits() -> impl Iterator<Item = Limit> {
    dialects::limits().chain(oauth::LIMITS)
}
