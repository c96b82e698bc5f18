//! The pages that mailed links open. Opening one changes nothing, since mail scanners do that too.

mod first_admin;
mod invitation;
mod reset;
mod verification;

use actix_web::http::StatusCode;
use doorward_domain::Error;
use doorward_domain::accounts::Account;
use doorward_domain::tokens::TokenKind;
use doorward_texts::{Text, text};
use doorward_web::{Config, Outcome, Route, path_with};
pub(crate) use verification::CHANGE_PAGE;

use crate::browser::Browser;
use crate::explanations;
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;

pub(crate) fn routes(config: &Config) -> Vec<Route> {
    let mut routes = reset::routes();
    routes.extend(first_admin::routes());
    routes.extend(invitation::routes());
    routes.extend(verification::routes(config));
    routes
}

/// Makes the destination that was kept with the link in `code` the browser's own. Using the link
/// deletes it, so this comes first.
async fn resume_way(mut browser: Browser, code: &str, kind: TokenKind) -> Outcome<Browser> {
    let origin = browser.origin.clone();
    let code = code.to_owned();
    let kept = browser.app.run(move |d| d.way_back(&origin).destination(&code, kind)).await?;
    browser.query.set("next", kept.map(|next| next.to_string()).unwrap_or_default());
    Ok(browser)
}

fn success(browser: &Browser, heading: Text, lead: Text) -> Html {
    let sign_in = browser.passing_on("/account/sign-in");
    let links = account_link(browser, &sign_in, text!("sign-in-link"));
    browser.simple_page(heading, &Simple { lead: Some(lead), links, ..Simple::default() })
}

fn dead_link(browser: &Browser, status: StatusCode, error: Error, request_page: &str) -> Html {
    if !matches!(error, Error::Rejected(_) | Error::Refused(_)) {
        return Err(error.into());
    }
    let body = Simple {
        lead: Some(text!("dead-link-lead", reason = explanations::of_error(&error))),
        links: account_link(browser, request_page, text!("dead-link-new")),
        ..Simple::default()
    };
    browser.page_with_status(status, text!("dead-link-heading"), &body)
}

fn account_link(browser: &Browser, path: &str, label: Text) -> Vec<Link> {
    browser.app.config.account_pages.then(|| Link::new(path, label)).into_iter().collect()
}

/// Goes to the sign-in page for an account that was just made, and from there on to `next`.
fn sign_in_as(browser: &Browser, account: &Account, next: &str) -> Html {
    let config = &browser.app.config;
    if config.sign_in_area().is_none() {
        return success(browser, text!("sign-up-done"), text!("sign-up-ready"));
    }
    let page =
        path_with(&config.sign_in_path(None), &[("username", account.label()), ("next", next)]);
    done(&page, Notice::ACCOUNT_READY)
}
