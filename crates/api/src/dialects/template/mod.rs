//! The fastapi-template contract, served at the root.

mod auth;
mod directory;
mod errors;
mod keys;
mod users;
mod views;

use doorward_domain::access::Dialect;
use doorward_web::{Api, Limit, Route};

pub(super) fn api() -> Api {
    let of_user = "/users/keys/by-user/{user_id}";
    let routes = vec![
        Route::get("/users/me", directory::me).doc("Get the current user"),
        Route::post("/register/", auth::register)
            .doc("Register a new user")
            .errors(errors::REGISTER)
            .limit(Limit::per_hour("TEMPLATE_REGISTER", 60)),
        Route::post("/login/", auth::log_in).doc("Log in"),
        Route::post("/refresh/", auth::refresh).doc("Get a new access token"),
        Route::get("/verify/", auth::verify).doc("Verify an e-mail address").without_head(),
        Route::post("/forgot-password/", auth::forgot_password)
            .doc("Ask for a password reset mail")
            .limit(Limit::per_hour("TEMPLATE_FORGOT_PASSWORD", 60)),
        Route::post("/reset-password/", auth::reset_password).doc("Reset a password"),
        Route::get("/users/", directory::list).doc("Get all users, a page of them, or one"),
        Route::get("/users/search", directory::search).doc("Search users"),
        Route::put("/users/{user_id}", users::edit).doc("Edit a user"),
        Route::delete("/users/{user_id}", users::delete).doc("Delete a user"),
        Route::get("/users/keys", keys::list).doc("List your API keys"),
        Route::post("/users/keys", keys::create).doc("Create an API key"),
        Route::get("/users/keys/{key_id}", keys::get).doc("Get one of your API keys"),
        Route::patch("/users/keys/{key_id}", keys::update).doc("Update one of your API keys"),
        Route::delete("/users/keys/{key_id}", keys::delete).doc("Delete one of your API keys"),
        Route::get(of_user, keys::list).doc("List a user's API keys"),
        Route::patch("/{key_id}", keys::update).under(of_user).doc("Update a user's API key"),
        Route::delete("/{key_id}", keys::delete).under(of_user).doc("Delete a user's API key"),
        Route::post("/users/{user_id}/password", users::change_password)
            .doc("Change a user's password"),
        Route::post("/users/{user_id}/make-admin", users::make_admin).doc("Make a user an admin"),
        Route::post("/users/{user_id}/ban", users::ban).doc("Ban a user"),
        Route::post("/users/{user_id}/unban", users::unban).doc("Lift a ban"),
    ];
    Api::new("template", Dialect::Template, errors::STYLE, routes)
}
