//! Signing out because an application asks for it.

use doorward_domain::internal::{Choice, Logout, LogoutRequest, Parameters};
use doorward_texts::text;
use doorward_web::{Outcome, cookies};

use super::Sent;
use crate::browser::{Browser, Submitted, Viewer};
use crate::form::Form;
use crate::layout::{Html, LOGOUT_PAGE, done, redirect};
use crate::notices::Notice;

pub(super) async fn receive(browser: Browser, Sent(parameters): Sent) -> Html {
    Ok(redirect(&format!(
        "{}?{}",
        browser.in_area(LOGOUT_PAGE),
        LogoutRequest(&parameters).query()
    )))
}

pub(super) async fn show(browser: Browser, viewer: Option<Viewer>) -> Html {
    advance(viewer.as_deref().unwrap_or(&browser), Choice::NotAsked).await
}

pub(super) async fn confirm(
    browser: Browser,
    viewer: Option<Viewer>,
    form: Outcome<Submitted>,
) -> Html {
    match viewer {
        Some(viewer) => advance(&viewer, form.map(|_| Choice::Allow)?).await,
        None => advance(&browser, Choice::NotAsked).await,
    }
}

async fn advance(browser: &Browser, choice: Choice) -> Html {
    let config = &browser.app.config;
    let parameters = Parameters::new(browser.query.0.clone());
    let caller = browser.caller.clone();
    match browser
        .app
        .provide(move |it| it.end_on_request(&parameters, caller.as_ref(), choice))
        .await?
    {
        Logout::Faulty(fault) => Err(fault.into()),
        Logout::Ask(fault) => {
            let mut form = Form::new(browser, text!("logout-button"), Vec::new())
                .posting_to(&browser.here())
                .cancel_to(&browser.in_area(""));
            if let Some(fault) = fault {
                form = form.blaming("", text!("logout-faulty", cause = fault.description.as_str()));
            }
            browser.form_page(text!("logout-heading"), Some(text!("logout-lead")), form)
        }
        Logout::Done(destination) => {
            let mut response = match destination {
                Some(url) => redirect(&url),
                None => done(&config.sign_in_path(None), Notice::SIGNED_OUT)?,
            };
            // A form from another site comes without the cookies, and must not clear them.
            if browser.caller.is_some() {
                cookies::clear_session(&mut response, config);
            }
            Ok(response)
        }
    }
}
