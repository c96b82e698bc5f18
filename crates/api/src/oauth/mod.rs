//! The OpenID Connect provider's routes for programs. Those for browsers are among the pages.
//!
//! Discovery describes them, so the OpenAPI document does not.

mod answers;
mod discovery;
mod registration;
mod requests;
mod tokens;

use doorward_domain::access::Dialect;
use doorward_web::provider::paths;
use doorward_web::{Api, Config, Limit, Route};

const DEVICE_LIMIT: Limit = Limit::per_hour("OAUTH_DEVICE", 300);
const REGISTRATION_LIMIT: Limit = Limit::per_hour("OAUTH_REGISTRATION", 60);
pub(crate) const LIMITS: [Limit; 2] = [DEVICE_LIMIT, REGISTRATION_LIMIT];

pub(crate) fn api(config: &Config) -> Api {
    // All of an application's requests come from one IP address, and no secret here can be guessed,
    // so only the routes at which a stranger can store something have a limit.
    let mut routes = vec![
        Route::get(paths::DISCOVERY, discovery::document),
        Route::get(paths::METADATA, discovery::document),
        Route::get(paths::KEYS, discovery::keys),
        Route::post(paths::TOKEN, tokens::exchange),
        Route::get(paths::USERINFO, tokens::userinfo),
        Route::post(paths::USERINFO, tokens::userinfo),
        Route::post(paths::INTROSPECTION, tokens::introspect),
        Route::post(paths::REVOCATION, tokens::revoke),
        Route::post(paths::DEVICE_CODE, tokens::begin_device).limit(DEVICE_LIMIT),
    ];
    if config.client_registration {
        routes.push(
            Route::post(paths::REGISTRATION, registration::register).limit(REGISTRATION_LIMIT),
        );
    }
    if !config.base_path().is_empty() {
        // RFC 8414 puts an issuer's path after the well-known one.
        routes.push(Route::get(
            &format!("{}{}", paths::METADATA, config.base_path()),
            discovery::document,
        ));
    }
    let mut served = Vec::from_iter(routes.iter().map(|route| route.path.clone()));
    served.dedup();
    routes.extend(served.iter().map(|path| Route::options(path, answers::preflight)));
    Api {
        claims: |path| path.starts_with("/oauth/"),
        ..Api::new("oauth", Dialect::Main, answers::ERRORS, routes)
    }
}

/// Whether scripts of every site may call `path`. None of these routes reads a cookie.
pub fn is_open_to_any_origin(path: &str) -> bool {
    ["/oauth/", paths::DISCOVERY, paths::METADATA].iter().any(|part| path.contains(part))
}
