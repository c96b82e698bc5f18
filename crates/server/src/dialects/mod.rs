//! The four API contracts. Each folder only translates, and knows of no other.

mod accessvault;
mod keys;
mod main;
mod rbac;
mod template;

use std::collections::BTreeMap;

use doorward_domain::access::Dialect;
use doorward_domain::rate_limits::RateLimit;

use crate::http::{Api, Limit};
use crate::{HttpConfig, pages};

/// Main and rbac draw on one allowance.
const API_LIMIT: Limit = Limit { shared: true, ..Limit::per_hour("API", 1000) };

fn optional() -> [Api; 3] {
    [template::api(), rbac::api(), accessvault::api()]
}

/// The dialects that can be switched off.
pub fn optional_dialects() -> Vec<Dialect> {
    optional().iter().map(|api| api.dialect).collect()
}

/// Every rate limit by name, with its default.
pub fn rate_limit_defaults() -> BTreeMap<&'static str, RateLimit> {
    let routes = optional().into_iter().chain([main::api()]).flat_map(|api| api.routes);
    let limits = routes.filter_map(|route| route.limit).chain(pages::LIMITS);
    limits.map(|limit| (limit.name, limit.default)).collect()
}

pub(crate) fn enabled(config: &HttpConfig) -> Vec<Api> {
    let chosen = optional().into_iter().filter(|api| config.dialects.contains(&api.dialect));
    [main::api()].into_iter().chain(chosen).collect()
}
