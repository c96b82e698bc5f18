//! `/account`: what everyone can do with their own account.

mod keys;
mod profile;
mod second_factor;
mod security;
mod ways_in;

use doorward_domain::accounts::Target;
use doorward_texts::text;
use doorward_web::Route;

use super::browser::Viewer;
use super::credentials::{self, Sessions};
use super::layout::Html;
use crate::connections::{self, Connections};

pub(super) fn routes() -> Vec<Route> {
    let routes = [
        Route::get("", profile::show),
        Route::post("", profile::save),
        Route::get("/email", security::show_email),
        Route::post("/email", security::change_email),
        Route::get("/password", security::show_password),
        Route::post("/password", security::change_password),
        Route::get("/two-factor", second_factor::show),
        Route::post("/two-factor", second_factor::begin),
        Route::post("/two-factor/confirm", second_factor::confirm),
        Route::post("/two-factor/off", second_factor::disable),
        Route::get("/two-factor/passkeys", second_factor::ask_about_passkeys),
        Route::post("/two-factor/passkeys", second_factor::switch_with_passkeys),
        Route::get("/sessions", sessions),
        Route::get("/connections", connected_applications),
        Route::get("/keys", keys::show),
        Route::post("/keys", keys::create),
        Route::get("/delete", profile::ask_delete),
        Route::post("/delete", profile::delete),
    ];
    routes
        .into_iter()
        .map(|route| route.under("/account"))
        .chain(ways_in::routes())
        .chain(crate::ways_in::routes("/account"))
        .chain(credentials::routes("/account"))
        .chain([connections::route("/account")])
        .collect()
}

async fn sessions(viewer: Viewer) -> Html {
    viewer.page(text!("sessions-heading"), &Sessions::of(&viewer, Target::Own, true).await?)
}

async fn connected_applications(viewer: Viewer) -> Html {
    viewer.page(text!("connections-heading"), &Connections::of(&viewer, Target::Own, true).await?)
}
