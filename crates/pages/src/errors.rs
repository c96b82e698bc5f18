//! Failures that no form could show.

use actix_web::http::{Method, StatusCode};
use doorward_domain::Error;
use doorward_domain::access::Presented;
use doorward_web::{ErrorStyle, Failure, Report};

use crate::browser::Browser;
use crate::layout::{Simple, redirect};
use crate::navigation::Link;

pub(crate) const STYLE: ErrorStyle = ErrorStyle::detail(|failure, context| {
    let (report, browser) = (Report::of(failure), Browser::of(context));
    if let Failure::Domain(Error::Rejected(rejection)) = failure
        && rejection.presented == Presented::AccessToken
    {
        let here = context
            .request
            .uri()
            .path_and_query()
            .filter(|_| context.request.method() == Method::GET);
        return redirect(&context.app.config.sign_in_path(here.map(|here| here.as_str())));
    }
    // Some pages share their path with an API, whose clients expect its body.
    let is_page = ["/account", "/console"].iter().any(|area| browser.path.starts_with(area));
    if !is_page && !context.accepts_html() {
        return report.into_response();
    }
    let heading = match report.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        StatusCode::TOO_MANY_REQUESTS => "Too many attempts",
        StatusCode::SERVICE_UNAVAILABLE => "Unavailable just now",
        _ => "That did not work",
    };
    let back = context.app.config.sign_in_area().filter(|_| is_page).unwrap_or("/");
    let body = Simple {
        lead: &report.message,
        links: vec![Link::new(back, "Back to the start")],
        ..Simple::default()
    };
    browser
        .page_with_status(report.status, heading, &body)
        .unwrap_or_else(|_| report.into_response())
});
