//! The AccessVault contract, served under `/api`.

mod admin;
mod auth;
mod errors;
mod fields;
mod health;
mod profile;

use doorward_domain::access::Dialect;
use doorward_web::{Api, Limit, Revocation, Route};

use super::ENDS_ACCESS;

const ADMIN_READ: Limit = Limit::per_minute("ACCESSVAULT_ADMIN_READ", 60);
const ADMIN_UPDATE: Limit = Limit::per_hour("ACCESSVAULT_ADMIN_UPDATE", 20);
const RESET_TOKEN: Limit = Limit::per_hour("ACCESSVAULT_ADMIN_RESET_TOKEN", 10);

pub(super) fn api() -> Api {
    let admin = admin_routes().into_iter().map(|route| route.under("/admin").errors(errors::ADMIN));
    let routes = own_routes().into_iter().chain(admin).map(|route| route.under("/api")).collect();
    Api {
        claims: |path| path.starts_with("/api/") && !path.starts_with("/api/v1"),
        own_docs: Some("/api/swagger-ui/"),
        ..Api::new("accessvault", Dialect::Accessvault, errors::STYLE, routes)
    }
}

fn own_routes() -> Vec<Route> {
    let per_minute = Limit::per_minute;
    let per_hour = Limit::per_hour;
    vec![
        Route::get("/health/", health::check)
            .doc("Check the database and token signing")
            .limit(per_minute("ACCESSVAULT_HEALTH", 10)),
        Route::post("/auth/register", auth::register)
            .doc("Register")
            .limit(per_minute("ACCESSVAULT_REGISTER", 5)),
        Route::post("/auth/login", auth::log_in)
            .doc("Log in")
            .limit(per_minute("ACCESSVAULT_LOGIN", 3)),
        Route::post("/auth/logout", auth::log_out)
            .doc("Log out")
            .revokes(Revocation::Logout)
            .limit(per_minute("ACCESSVAULT_LOGOUT", 20)),
        Route::post("/auth/refresh", auth::refresh)
            .doc("Trade the refresh token, sent as the bearer token, for new tokens")
            .limit(per_minute("ACCESSVAULT_REFRESH", 30)),
        Route::post("/auth/reset-password", auth::reset_password)
            .doc("Reset a password with a token from an admin")
            .limit(per_minute("ACCESSVAULT_RESET_PASSWORD", 5)),
        Route::get("/profile/", profile::get)
            .doc("Get your profile")
            .limit(per_minute("ACCESSVAULT_PROFILE_READ", 60)),
        Route::patch("/profile/", profile::update)
            .doc("Update your profile")
            .limit(per_minute("ACCESSVAULT_PROFILE_UPDATE", 20)),
        Route::patch("/profile/password", profile::change_password)
            .doc("Change your password")
            .errors(errors::CHANGE_PASSWORD)
            .limit(per_hour("ACCESSVAULT_CHANGE_PASSWORD", 5)),
        Route::patch("/profile/deactivate", profile::deactivate)
            .doc("Deactivate your account")
            .revokes(ENDS_ACCESS)
            .limit(per_hour("ACCESSVAULT_DEACTIVATE", 3)),
        Route::delete("/profile/delete", profile::delete)
            .doc("Delete your account")
            .limit(per_hour("ACCESSVAULT_DELETE", 1)),
    ]
}

fn admin_routes() -> Vec<Route> {
    let reset_token = "/users/{user_id}/generate-reset-token";
    vec![
        Route::get("/stats", admin::stats)
            .doc("Count users")
            .limit(Limit::per_minute("ACCESSVAULT_ADMIN_STATS", 30)),
        Route::get("/users", admin::all).doc("Get all users").limit(ADMIN_READ),
        Route::get("/users/active", admin::active).doc("Get the active users").limit(ADMIN_READ),
        Route::get("/users/inactive", admin::inactive)
            .doc("Get the inactive users")
            .limit(ADMIN_READ),
        Route::get("/users/search/username/{username}", admin::by_username)
            .doc("Search by username")
            .limit(ADMIN_READ),
        Route::get("/users/search/name/{name}", admin::by_name)
            .doc("Search by name")
            .limit(ADMIN_READ),
        Route::get("/users/{user_id}", admin::get).doc("Get a user").limit(ADMIN_READ),
        Route::post("/users", admin::create)
            .doc("Create a user with a generated password")
            .limit(Limit::per_hour("ACCESSVAULT_ADMIN_CREATE", 10)),
        Route::patch("/users/{user_id}", admin::update).doc("Update a user").limit(ADMIN_UPDATE),
        Route::delete("/users/{user_id}", admin::delete)
            .doc("Delete a user")
            .limit(Limit::per_hour("ACCESSVAULT_ADMIN_DELETE", 10)),
        Route::patch("/users/{user_id}/activate", admin::activate)
            .doc("Activate a user")
            .limit(ADMIN_UPDATE),
        Route::patch("/users/{user_id}/deactivate", admin::deactivate)
            .doc("Deactivate a user")
            .revokes(ENDS_ACCESS)
            .limit(ADMIN_UPDATE),
        Route::get(reset_token, admin::reset_token)
            .doc("Make a password reset token")
            .without_head()
            .limit(RESET_TOKEN),
        Route::post(reset_token, admin::reset_token)
            .doc("Make a password reset token")
            .limit(RESET_TOKEN),
    ]
}
