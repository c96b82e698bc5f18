//! `/console`: administration. It offers only what the viewer may do; the use cases enforce that.

mod account;
mod account_actions;
mod account_forms;
mod accounts;
mod applications;
mod audit;
mod identity_providers;
mod import;
mod invitations;
mod mail;
mod naming;
mod overview;
mod role_choices;
mod roles;

use doorward_web::Route;

use crate::{connections, credentials, ways_in};

const ACCOUNT: &str = "/console/accounts/{user_id}";

pub(super) fn routes() -> Vec<Route> {
    let general = [
        Route::get("", overview::show),
        Route::get("/accounts", accounts::list),
        Route::get("/accounts/new", account_forms::show_new),
        Route::post("/accounts/new", account_forms::create),
        Route::get("/roles", roles::list),
        Route::get("/roles/new", roles::show_new),
        Route::post("/roles/new", roles::create),
        Route::get("/roles/{role_id}", roles::show),
        Route::post("/roles/{role_id}", roles::update),
        Route::get("/roles/{role_id}/delete", roles::ask_delete),
        Route::post("/roles/{role_id}/delete", roles::delete),
        Route::get("/audit", audit::list),
        Route::get("/audit/export", audit::export),
        Route::get("/mail", mail::list),
        Route::post("/mail/retry", mail::retry_failed),
        Route::post("/mail/{mail_id}/retry", mail::retry),
    ];
    let of_account = [
        Route::get("", account::show),
        Route::get("/edit", account_forms::show_edit),
        Route::post("/edit", account_forms::update),
        Route::get("/roles", account_forms::show_roles),
        Route::post("/roles", account_forms::set_roles),
    ];
    let of_account =
        of_account.into_iter().chain(account_actions::routes()).map(|route| route.under(ACCOUNT));
    general
        .into_iter()
        .chain(invitations::routes())
        .chain(applications::routes())
        .chain(identity_providers::routes())
        .chain(import::routes())
        .map(|route| route.under("/console"))
        .chain(of_account)
        .chain(ways_in::routes(ACCOUNT))
        .chain(credentials::routes(ACCOUNT))
        .chain([connections::route(ACCOUNT)])
        .collect()
}
