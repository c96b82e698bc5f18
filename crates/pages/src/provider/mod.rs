//! The provider's pages: authorizing, approving a device, and signing out.
//!
//! An application sends the browser to `/oauth/…`, which has no session's cookie: that is confined to
//! the pages' own paths, and absent from a form that another site posts. So each of those routes leads
//! on, by GET, to a page where the cookie is.

mod authorization;
mod consent;
mod device;
mod logout;

use actix_web::http::Method;
use doorward_domain::internal::Parameters;
use doorward_web::provider::paths;
use doorward_web::{Context, Input, Outcome, Route};

pub(crate) use self::consent::wishes;
use crate::layout::{AUTHORIZE_PAGE, DEVICE_PAGE, LOGOUT_PAGE};

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let entrances = [
        Route::get(paths::AUTHORIZATION, authorization::receive),
        Route::post(paths::AUTHORIZATION, authorization::receive),
        Route::get(paths::DEVICE, device::receive),
        Route::get(paths::LOGOUT, logout::receive),
        Route::post(paths::LOGOUT, logout::receive),
    ];
    let pages = [
        Route::get(AUTHORIZE_PAGE, authorization::show).without_head(),
        Route::post(AUTHORIZE_PAGE, authorization::answer),
        Route::get(DEVICE_PAGE, device::show).without_head(),
        Route::post(DEVICE_PAGE, device::answer),
        Route::get(LOGOUT_PAGE, logout::show).without_head(),
        Route::post(LOGOUT_PAGE, logout::confirm),
    ];
    entrances.into_iter().chain(pages.map(|route| route.under(area))).collect()
}

/// What an application sent, in a query or in a form of its own.
struct Sent(Parameters);

impl Input for Sent {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let is_form = context.request.method() == Method::POST;
        Ok(Self(Parameters::new(if is_form {
            context.form_pairs().await?
        } else {
            context.query_pairs()
        })))
    }
}
