//! The pages for people: plain HTML forms that call the same use cases as the APIs.

mod account;
mod browser;
mod console;
mod cookies;
mod credentials;
mod errors;
mod form;
mod landing;
mod layout;
mod links;
mod profile_fields;
mod sign_in;
mod sign_up;

pub(crate) use cookies::gate_cookie;
pub(crate) use sign_in::sign_in_url_for_proxy;

use doorward_domain::access::Dialect;

use crate::HttpConfig;
use crate::http::{Api, Limit};

const SIGN_UP: Limit = Limit::per_hour("PAGES_SIGN_UP", 60);
const MAIL_REQUEST: Limit = Limit::per_hour("PAGES_MAIL_REQUEST", 60);
pub(crate) const LIMITS: [Limit; 2] = [SIGN_UP, MAIL_REQUEST];

pub(crate) fn apis(config: &HttpConfig) -> Vec<Api> {
    let api = |routes| Api::new("pages", Dialect::Browser, errors::STYLE, routes);
    let mut apis = vec![api(landing::routes()), api(links::routes())];
    if let Some(area) = sign_in::area(config) {
        apis.push(api(sign_in::routes(area)));
    }
    if config.account_pages {
        apis.push(api(sign_up::routes()));
        apis.push(Api { claims: |path| path.starts_with("/account/"), ..api(account::routes()) });
    }
    if config.console {
        apis.push(Api { claims: |path| path.starts_with("/console/"), ..api(console::routes()) });
    }
    apis
}
