//! Applications, and who can reach them.

mod access;
mod client;
mod client_fields;
mod forms;
mod overview;

use doorward_web::Route;

const LIST: &str = "/console/applications";

/// Links name an application by its id, since its slug may be `new`.
pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/applications", overview::list),
        Route::get("/applications/new", forms::show_new),
        Route::post("/applications/new", forms::create),
        Route::get("/applications/check", access::check),
        Route::get("/applications/{application_id}", overview::show),
        Route::get("/applications/{application_id}/edit", forms::show_edit),
        Route::post("/applications/{application_id}/edit", forms::update),
        Route::get("/applications/{application_id}/secret", client::ask_new_secret),
        Route::post("/applications/{application_id}/secret", client::replace_secret),
        Route::post("/applications/{application_id}/retry-notices", client::retry_notices),
        Route::get("/applications/{application_id}/delete", forms::ask_delete),
        Route::post("/applications/{application_id}/delete", forms::delete),
    ]
}
