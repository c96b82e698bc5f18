//! The APIs and the pages as one set of routes.

use std::collections::BTreeMap;

use doorward_domain::access::Dialect;
use doorward_domain::rate_limits::RateLimit;
use doorward_web::{App, Router};

pub(crate) fn router(app: &App) -> Router {
    let mut apis = doorward_api::apis(app, doorward_pages::refusal_page);
    apis.extend(doorward_pages::apis(&app.config));
    Router::new(app.clone(), apis)
}

/// The dialects that can be switched off.
pub fn optional_dialects() -> Vec<Dialect> {
    doorward_api::optional_dialects()
}

/// Every rate limit by name, with its default.
pub fn rate_limit_defaults() -> BTreeMap<&'static str, RateLimit> {
    let limits = doorward_api::limits().chain(doorward_pages::LIMITS);
    limits.map(|limit| (limit.name, limit.default)).collect()
}
