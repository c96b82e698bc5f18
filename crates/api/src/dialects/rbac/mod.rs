//! The rbac contract. Its form login and refresh share their paths with the main API, which
//! serves them.

mod users;
mod views;

use doorward_domain::access::Dialect;
use doorward_domain::roles::Permission;
use doorward_web::{Api, ErrorStyle, Revocation, Route};

use super::API_LIMIT;

pub(super) fn api() -> Api {
    let routes = [
        Route::post("/auth/test-token", users::me).doc("Test an access token"),
        Route::get("/users/me", users::me).doc("Get the current user"),
        Route::get("/users/", users::list).doc("List users"),
        Route::post("/users/", users::create).doc("Create a user"),
        Route::get("/users/{user_id}", users::get).doc("Get a user with roles and permissions"),
        Route::put("/users/{user_id}", users::update)
            .doc("Update a user")
            .revokes(Revocation::IfDisabling(Permission::UsersWrite)),
        Route::delete("/users/{user_id}", users::delete).doc("Delete a user"),
    ];
    let routes = routes.map(|route| route.under("/api/v1").limit(API_LIMIT));
    Api::new("rbac", Dialect::Rbac, ErrorStyle::MAIN, routes.into())
}
