//! The four API contracts. Each folder only translates, and knows of no other.

mod accessvault;
mod confirmation;
mod keys;
mod main;
mod rbac;
mod sent_back;
mod template;
mod usernames;

use doorward_domain::access::Dialect;
use doorward_domain::roles::Permission;
use doorward_web::{Api, Config, Limit, Revocation, Route};

/// Main and rbac draw on one allowance.
const API_LIMIT: Limit = Limit { shared: true, ..Limit::per_hour("API", 1000) };

const ACCOUNT_LIMIT: Limit = Limit { shared: true, ..Limit::per_minute("ACCOUNT", 6000) };

const ENDS_ACCESS: Revocation = Revocation::Always(Permission::UsersWrite);

fn optional() -> [Api; 3] {
    [template::api(), rbac::api(), accessvault::api()]
}

/// The dialects that can be switched off.
pub fn optional_dialects() -> Vec<Dialect> {
    optional().iter().map(|api| api.dialect).collect()
}

pub(crate) fn limits() -> impl Iterator<Item = Limit> {
    let routes = optional().into_iter().chain([main::api(Vec::new())]).flat_map(|api| api.routes);
    routes.flat_map(|route| [route.limit, route.account_limit]).flatten()
}

/// The routes `for_proxies` are served as a part of the main API.
pub(crate) fn enabled(config: &Config, for_proxies: Vec<Route>) -> Vec<Api> {
    let chosen = optional().into_iter().filter(|api| config.dialects.contains(&api.dialect));
    [main::api(for_proxies)].into_iter().chain(chosen).collect()
}
