//! Failures that no form could show.

use actix_web::http::{Method, StatusCode};
use doorward_domain::Error;
use doorward_domain::access::Presented;
use doorward_domain::internal::Requirement;
use doorward_texts::text;
use doorward_web::{ErrorStyle, Failure, Report};

use crate::browser::Browser;
use crate::layout::{Simple, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::{enrolment, explanations, step_up};

pub(crate) const STYLE: ErrorStyle = ErrorStyle::detail(|failure, context| {
    let mut report = Report::of(failure);
    // A browser would take a 401 for a demand to sign in.
    if matches!(failure, Failure::Protocol(_))
        || matches!(failure, Failure::WayIn(_)) && report.status == StatusCode::UNAUTHORIZED
    {
        report = report.with_status(400);
    }
    let browser = Browser::of(context);
    let config = &context.app.config;
    if let Failure::Domain(Error::Rejected(rejection)) = failure
        && rejection.presented == Presented::AccessToken
    {
        // A double click ends here, once the first has turned the factor on.
        if browser.path.ends_with(enrolment::CONFIRM) {
            return done(&browser.step("/sign-in"), Notice::ENROLMENT_OVER)
                .unwrap_or_else(|_| report.into_response());
        }
        // The steps of signing in are no destination, and pass on their own.
        if browser.is_on_the_way() {
            return redirect(&browser.step("/sign-in"));
        }
        let query = context.request.uri().query().map(|query| format!("?{query}"));
        let here = config.public_path(&format!("{}{}", context.path(), query.unwrap_or_default()));
        let here = Some(here.as_str()).filter(|_| context.request.method() == Method::GET);
        return redirect(&config.sign_in_path(here));
    }
    if failure.wants_recent_proof() {
        let page = page_of(&browser.path);
        let back = config.public_path(&if browser.is_on_the_way() {
            browser.passing_on(page)
        } else {
            page.into()
        });
        if failure.unmet() == Some(Requirement::RecentFactor) {
            return redirect(&step_up::again(&browser, &back));
        }
        return done(&config.sign_in_path(Some(&back)), Notice::SIGN_IN_AGAIN)
            .unwrap_or_else(|_| report.into_response());
    }
    // Some pages share their path with an API, whose clients expect its body.
    let is_page =
        ["/account", "/console", "/oauth/"].iter().any(|area| browser.path.starts_with(area));
    if !is_page && !context.accepts_html() {
        return report.into_response();
    }
    let heading = match report.status {
        StatusCode::NOT_FOUND => text!("error-heading-not-found"),
        StatusCode::FORBIDDEN => text!("error-heading-forbidden"),
        StatusCode::TOO_MANY_REQUESTS => text!("error-heading-too-many"),
        StatusCode::SERVICE_UNAVAILABLE => text!("error-heading-unavailable"),
        _ => text!("error-heading"),
    };
    let back = config.sign_in_area().filter(|_| is_page).unwrap_or("/");
    let body = Simple {
        lead: Some(explanations::of_failure(failure)),
        links: vec![Link::new(back, text!("error-back"))],
        ..Simple::default()
    };
    browser
        .page_with_status(report.status, heading, &body)
        .unwrap_or_else(|_| report.into_response())
});

/// The page to come back to for the form that posts to `action`. Most forms post to their own page,
/// and the rest are buttons on a list or on an account's page.
fn page_of(action: &str) -> &str {
    let parent = |path| str::rsplit_once(path, '/').unwrap_or_default();
    match parent(action) {
        (page, "approve" | "unban" | "reset-link" | "retry-notices" | "off") => page,
        (invitation, "resend") => parent(invitation).0,
        (key, "switch") if key.starts_with("/account/") => parent(key).0,
        (key, "switch") => parent(parent(key).0).0,
        _ => action,
    }
}
