//! Where a browser is sent that cannot pass as it is.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, HeaderValue, LOCATION};
use doorward_web::{Context, ErrorStyle, Failure, GateRefusal, Report, next};

use super::{forwarded, options};

const SIGN_IN_URL: HeaderName = HeaderName::from_static("x-sign-in-url");

/// By default nginx fails on an answer whose headers are longer than 4 KiB in all.
const LONGEST_IN_HEADER: usize = 3550;
/// The longest request line that proxies commonly take.
const LONGEST: usize = 8000;

/// A browser's 401 also tells the proxy where to send it, or becomes that redirect.
pub(super) const ERRORS: ErrorStyle = ErrorStyle::detail(|failure, context| {
    let mut response = Report::of(failure).into_response();
    if response.status() != StatusCode::UNAUTHORIZED || !context.accepts_html() {
        return response;
    }
    let is_step_up = matches!(failure, Failure::Gate(GateRefusal::SecondFactor { .. }));
    let page = if is_step_up { "/step-up" } else { "/sign-in" };
    let redirects = options::wants_redirect(context);
    let url = page_url(context, page, "", if redirects { LONGEST } else { LONGEST_IN_HEADER });
    match url.and_then(|url| HeaderValue::try_from(url).ok()) {
        Some(url) if redirects => {
            response = HttpResponse::Found().insert_header((LOCATION, url)).finish()
        }
        Some(url) => drop(response.headers_mut().insert(SIGN_IN_URL, url)),
        None => {}
    }
    response
});

/// Where to sign in as someone else, and come back.
pub(super) fn switch_url(context: &Context) -> Option<String> {
    page_url(context, "/sign-in", "true", LONGEST)
}

/// A way back that is too long loses its query, and then its path.
fn page_url(context: &Context, page: &str, switch: &str, longest: usize) -> Option<String> {
    let config = &context.app.config;
    let page = format!("{}{}{page}", config.base_url, config.sign_in_area()?);
    let others = [("app", context.segment("slug").unwrap_or_default()), ("switch", switch)];
    let ways_back = forwarded::url(context).map(|(origin, rest)| {
        let path = rest.split('?').next().unwrap_or_default();
        [&*rest, path, "/"].map(|rest| format!("{origin}{rest}"))
    });
    let ways_back = ways_back.into_iter().flatten().chain([String::new()]);
    ways_back.map(|back| next::passing_on(&page, &back, &others)).find(|url| url.len() <= longest)
}
