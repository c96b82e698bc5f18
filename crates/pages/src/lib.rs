//! The pages for people: plain HTML forms that call the same use cases as the APIs.
//!
//! This crate is a part of `doorward-server`. It offers nothing to other programs.

#![doc(hidden)]

mod account;
mod authenticator;
mod browser;
mod connections;
mod console;
mod credentials;
mod destination;
mod email_change;
mod enrolment;
mod errors;
mod explanations;
mod filters;
mod form;
mod landing;
mod layout;
mod links;
mod navigation;
mod new_passkey;
mod notices;
mod pager;
mod passkey_form;
mod profile_fields;
mod provider;
mod provider_answer;
mod refusal;
mod sending_on;
mod sign_in;
mod sign_up;
mod step_up;
mod ways_in;

use doorward_domain::access::Dialect;
use doorward_web::{Api, Config, Limit};

pub use crate::refusal::refusal_page;

const SIGN_UP: Limit = Limit::per_hour("PAGES_SIGN_UP", 60);
const MAIL_REQUEST: Limit = Limit::per_hour("PAGES_MAIL_REQUEST", 60);
/// For the steps at which a stranger can store a ceremony. Each view of the sign-in page is one.
const SIGN_IN_STEP: Limit = Limit::per_minute("PAGES_SIGN_IN_STEP", 300);
pub const LIMITS: [Limit; 3] = [SIGN_UP, MAIL_REQUEST, SIGN_IN_STEP];

/// The page that a mailed link to sign in opens, under the area in which signing in lives.
pub const SIGN_IN_LINK_PAGE: &str = "/sign-in/link";

pub fn apis(config: &Config) -> Vec<Api> {
    let api = |routes| Api::new("pages", Dialect::Browser, errors::STYLE, routes);
    let mut apis =
        vec![api(landing::routes()), api(links::routes(config)), api(sign_in::callback_routes())];
    if let Some(area) = config.sign_in_area() {
        apis.push(api(sign_in::routes(area)));
        apis.push(api(enrolment::routes(area)));
        apis.push(api(new_passkey::routes(area)));
        apis.push(api(step_up::routes(area)));
        apis.push(api(provider::routes(area)));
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
