//! From an application's request to its answer.

use actix_web::http::StatusCode;
use askama::Template;
use doorward_domain::internal::{
    Authorization, Choice, Parameters, Reception, Response, ResponseMode,
};
use doorward_texts::{Text, text};
use doorward_web::{Outcome, next};

use super::Sent;
use super::consent::{self, choice_in};
use crate::browser::{Browser, Submitted, Viewer};
use crate::filters;
use crate::layout::{AUTHORIZE_PAGE, Html, redirect};

pub(super) async fn receive(browser: Browser, Sent(parameters): Sent) -> Html {
    match browser.app.provide(move |provider| provider.receive(parameters)).await? {
        Reception::Accepted(query) => {
            Ok(redirect(&format!("{}?{query}", browser.in_area(AUTHORIZE_PAGE))))
        }
        Reception::Refused(response) => send_back(&browser, &response),
    }
}

pub(super) async fn show(browser: Browser, viewer: Option<Viewer>) -> Html {
    advance(viewer.as_deref().unwrap_or(&browser), Choice::NotAsked).await
}

pub(super) async fn answer(
    browser: Browser,
    viewer: Option<Viewer>,
    form: Outcome<Submitted>,
) -> Html {
    match viewer {
        Some(viewer) => advance(&viewer, choice_in(&form?.0)).await,
        None => advance(&browser, Choice::NotAsked).await,
    }
}

async fn advance(browser: &Browser, choice: Choice) -> Html {
    let parameters = Parameters::new(browser.query.0.clone());
    let caller = browser.caller.clone();
    let step =
        browser.app.provide(move |it| it.authorize(&parameters, caller.as_ref(), choice)).await?;
    match step {
        Authorization::SignIn { query, login_hint } => {
            let back = browser.app.config.public_path(&format!("{}?{query}", browser.path));
            let others = [
                ("switch", if browser.caller.is_some() { "true" } else { "" }),
                ("username", login_hint.as_deref().unwrap_or_default()),
            ];
            Ok(redirect(&next::passing_on(&browser.in_area("/sign-in"), &back, &others)))
        }
        Authorization::SecondFactor => Ok(redirect(&browser.by_way_of("/step-up", &[]))),
        Authorization::Consent(proposal) => consent::page(browser, &proposal, None),
        Authorization::Answer(response) => send_back(browser, &response),
    }
}

#[derive(Template)]
#[template(path = "provider/answer.html")]
struct AnswerPage<'a> {
    response: &'a Response,
    lead: Text,
    /// With one, the person must choose to go on.
    cause: Option<&'a str>,
}

fn send_back(browser: &Browser, response: &Response) -> Html {
    match (&response.warning, response.mode) {
        (None, ResponseMode::Query) => Ok(redirect(&response.url())),
        (None, ResponseMode::FormPost) => {
            let body = AnswerPage { response, lead: text!("provider-returning"), cause: None };
            browser.page_with_script(text!("provider-returning-heading"), &body)
        }
        (Some(error), _) => {
            let host = response.uri.host().unwrap_or_else(|| response.uri.to_string());
            let lead = text!("provider-stranger", host = host.as_str());
            let body = AnswerPage { response, lead, cause: Some(&error.description) };
            browser.page_with_status(
                StatusCode::BAD_REQUEST,
                text!("provider-not-signed-in"),
                &body,
            )
        }
    }
}
