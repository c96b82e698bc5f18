//! The questions that a reverse proxy asks before it passes a request on.

mod answers;
mod check;
mod forwarded;
mod gate;
mod options;
mod visitor;
mod way_in;

use doorward_web::{RefusalPage, Route};

const CHECK: &str = "/auth/check";
const GATES: &str = "/auth/gate/";

pub(crate) fn routes(page: RefusalPage) -> Vec<Route> {
    let routes = [
        Route::any_method(CHECK, move |asked| check::answer(asked, page))
            .doc("Answer a reverse proxy, for any method: may this request pass?"),
        Route::any_method(&format!("{GATES}{{slug}}"), move |asked| gate::answer(asked, page))
            .doc("Answer a reverse proxy by an application's rules, for any method"),
    ];
    routes.map(|route| route.errors(way_in::ERRORS)).into()
}

/// Whether a 200 from `path` could tell a proxy to let a request pass.
pub fn answers_proxies(path: &str) -> bool {
    path.contains(CHECK) || path.contains(GATES)
}
