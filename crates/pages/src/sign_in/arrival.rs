//! What follows a step of signing in, whichever way that came by.

use actix_web::http::StatusCode;
use doorward_domain::Error;
use doorward_domain::internal::{EnrolmentToken, Reached, Step};
use doorward_domain::sessions::Cookies;
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Report, cookies};

use super::code_page::code_page;
use crate::browser::{Browser, MaybeEnrolling};
use crate::destination::Onward;
use crate::layout::{Html, Simple, redirect};
use crate::navigation::Link;
use crate::{enrolment, explanations};

pub(super) async fn go_on(
    mut browser: Browser,
    previous: Option<MaybeEnrolling>,
    reached: Reached,
) -> Html {
    // A flow holds no destination that is very long. The form always does.
    if let Some(destination) = reached.destination {
        browser.query.set("next", destination.to_string());
    }
    match reached.step {
        Step::SignedIn(entered) => {
            let session = entered.into_cookies(&browser.app.doorward)?;
            enter(&browser, previous, &session, browser.onward().await?).await
        }
        Step::NeedsFactor(handle) => code_page(&browser, handle.expose(), None).await,
        Step::MustEnrol(token) => enrol(&browser, previous, &token).await,
        Step::MustConfirm(receipt) => {
            let resend = Link::new(
                browser.passing_on("/account/resend-verification"),
                text!("sign-in-resend"),
            );
            let resend = browser.app.config.account_pages.then_some(resend);
            let links = resend.into_iter().chain(way_back(&browser)).collect();
            let body =
                Simple { lead: Some(text!("upstream-confirm-first")), links, ..Simple::default() };
            let mut response = browser.simple_page(text!("check-mail-heading"), &body)?;
            cookies::set_receipt(&mut response, &browser.app.config, &receipt);
            Ok(response)
        }
    }
}

pub(super) async fn enter(
    browser: &Browser,
    previous: Option<MaybeEnrolling>,
    session: &Cookies,
    onward: Onward,
) -> Html {
    if let Some(MaybeEnrolling(viewer)) = previous {
        let origin = browser.origin.clone();
        let pages = session.pages.clone();
        viewer.run(move |d, caller| d.browser_sign_in(&origin).succeed(caller, &pages)).await?;
    }
    let mut response = redirect(&onward.or_start(browser));
    cookies::set_session(&mut response, &browser.app.config, session);
    Ok(response)
}

pub(super) async fn enrol(
    browser: &Browser,
    previous: Option<MaybeEnrolling>,
    token: &EnrolmentToken,
) -> Html {
    // Its cookie is about to be replaced.
    if let Some(MaybeEnrolling(viewer)) = previous {
        viewer.run(|d, caller| d.log_out(caller)).await?;
    }
    let mut response = redirect(&enrolment::path(browser));
    cookies::set_enrolment(&mut response, &browser.app.config, token);
    Ok(response)
}

/// For a step that has no form to show its failure in. It says why, and leads back to the start.
pub(super) async fn go_on_or_explain(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    outcome: Outcome<Reached>,
) -> Html {
    match browser.app.counted(outcome) {
        Ok(reached) => go_on(browser, previous, reached).await,
        Err(failure) => setback(&browser, failure),
    }
}

pub(super) fn setback(browser: &Browser, failure: Failure) -> Html {
    if !matches!(
        failure,
        Failure::WayIn(_) | Failure::Domain(Error::Login(_) | Error::Denied(_) | Error::Refused(_))
    ) {
        return Err(failure);
    }
    // A browser would take a 401 for a demand to sign in.
    let status =
        Some(Report::of(&failure).status).filter(|status| *status != StatusCode::UNAUTHORIZED);
    let body = Simple {
        lead: Some(explanations::of_failure(&failure)),
        links: Vec::from_iter(way_back(browser)),
        ..Simple::default()
    };
    browser.page_with_status(
        status.unwrap_or(StatusCode::BAD_REQUEST),
        text!("sign-in-setback"),
        &body,
    )
}

pub(super) fn way_back(browser: &Browser) -> Option<Link> {
    browser
        .app
        .config
        .sign_in_area()
        .map(|_| Link::new(browser.step("/sign-in"), text!("sign-in-back")))
}
