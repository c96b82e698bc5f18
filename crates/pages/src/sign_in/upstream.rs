//! The way to an identity provider, and back.
//!
//! The provider sends the browser to `/oauth/callback/…`, which has none of the pages' cookies: they
//! are confined to other paths, and absent from a form that another site posts. So that route only
//! leads on, by GET, to a page where they are, or to the front end that asked.

use actix_web::http::Method;
use doorward_domain::internal::{Itinerary, Relay, Requirement};
use doorward_web::{Context, Input, Outcome, Route, cookies, next, path_with};

use super::arrival::{go_on_or_explain, setback};
use crate::SIGN_IN_STEP;
use crate::browser::{Browser, MaybeEnrolling};
use crate::form::Values;
use crate::layout::{Html, LINKED_PAGE, done, redirect};
use crate::notices::Notice;
use crate::provider_answer::{PagesAt, ProviderSlug, answer_in};

const CALLBACK: &str = "/oauth/callback/{slug}";
const AFRESH: &str = "afresh";
const DEPARTURE: &str = "/sign-in/with";
const ARRIVAL: &str = "/sign-in/upstream";

/// Served also while the pages are off, for front ends.
pub(crate) fn callback_routes() -> Vec<Route> {
    vec![Route::get(CALLBACK, relay), Route::post(CALLBACK, relay)]
}

pub(super) fn routes() -> [Route; 2] {
    [
        // A link and no form, since a page's policy would have to allow a form to lead anywhere.
        Route::get(&format!("{DEPARTURE}/{{slug}}"), depart).without_head().limit(SIGN_IN_STEP),
        Route::get(ARRIVAL, arrive).without_head(),
    ]
}

/// After a demand to sign in again, a session at the provider is not to be enough.
pub(super) fn departure(browser: &Browser, slug: &str) -> String {
    let afresh = if browser.query.get("done") == Notice::SIGN_IN_AGAIN.name { "1" } else { "" };
    let page = browser.in_area(&format!("{DEPARTURE}/{slug}"));
    next::passing_on(&page, browser.next(), &[("app", browser.query.get("app")), (AFRESH, afresh)])
}

async fn depart(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    ProviderSlug(slug): ProviderSlug,
    PagesAt(pages_at): PagesAt,
) -> Html {
    let onward = browser.onward().await?;
    // Someone who is signed in is here to prove it again, or to be someone else.
    let afresh = previous.is_some() || browser.query.has(AFRESH) || onward.minds_age_of_sign_in;
    let itinerary =
        Itinerary { slug, return_to: None, pages_at, destination: onward.storable(), afresh };
    let applicant = browser.applicant();
    let departure =
        match browser.app.with_upstream(move |it| it.depart(&applicant, itinerary)).await {
            Ok(departure) => departure,
            Err(failure) => return setback(&browser, failure),
        };
    let mut response = redirect(&departure.url);
    if let Some(value) = browser.new_visitor_cookie() {
        cookies::set_visitor(&mut response, &browser.app.config, value);
    }
    Ok(response)
}

/// What the provider sent, in a query or in a form of its own.
struct Sent(Values);

impl Input for Sent {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let is_form = context.request.method() == Method::POST;
        Ok(Self(Values(if is_form { context.form_pairs().await? } else { context.query_pairs() })))
    }
}

async fn relay(browser: Browser, ProviderSlug(slug): ProviderSlug, Sent(sent): Sent) -> Html {
    let state = sent.get("state").to_owned();
    let issuer = sent.filled("iss");
    let app = browser.app.clone();
    let relay = browser
        .app
        .run(move |d| d.upstream(&app.config.base_url).relay(&slug, &state, issuer.as_deref()));
    let answer = ["code", "user", "error"].map(|name| (name, sent.get(name)));
    let with_flow = |flow| [&[("flow", flow)], &answer[..]].concat();
    Ok(redirect(&match &relay.await? {
        Ok(Relay::FrontEnd(page)) => path_with(page, &answer),
        Ok(Relay::SignInPage { flow, destination, pages_at }) => {
            let destination = destination.as_ref().map_or("", |next| next.as_str());
            next::passing_on(
                &under(pages_at, &browser.in_area(ARRIVAL)),
                destination,
                &with_flow(flow.expose()),
            )
        }
        Ok(Relay::AccountPage { flow, pages_at }) => {
            path_with(&under(pages_at, LINKED_PAGE), &with_flow(flow.expose()))
        }
        Err(refusal) => return setback(&browser, (*refusal).into()),
    }))
}

fn under(root: &Option<String>, path: &str) -> String {
    format!("{}{path}", root.as_deref().unwrap_or_default())
}

async fn arrive(browser: Browser, previous: Option<MaybeEnrolling>) -> Html {
    let applicant = browser.applicant();
    let (flow, answer) = answer_in(&browser.query);
    let outcome = browser.app.with_upstream(move |it| it.arrive(&applicant, &flow, &answer)).await;
    if outcome.as_ref().is_err_and(|failure| failure.unmet() == Some(Requirement::RecentProof)) {
        return done(&browser.step("/sign-in"), Notice::SIGN_IN_AGAIN);
    }
    go_on_or_explain(browser, previous, outcome).await
}
