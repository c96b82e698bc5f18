//! Confirming an e-mail address. What the page asks for beside the link depends on whose account it
//! could be.

use actix_web::http::StatusCode;
use askama::Template;
use doorward_domain::accounts::Account;
use doorward_domain::internal::Unconfirmed;
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Error, Refusal, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Config, Context, Failure, Input, Outcome, Route, cookies, path_with};

use super::{dead_link, resume_way, success};
use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedWithCode};
use crate::filters;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, redirect};
use crate::navigation::Link;

const PATH: &str = "/verify-email";
const HEADING: Text = text!("verify-heading");

/// Under the area that the session's cookie reaches.
pub(crate) const CHANGE_PAGE: &str = "/confirm-email";

pub(super) fn routes(config: &Config) -> Vec<Route> {
    let mut routes = vec![Route::get(PATH, show), Route::post(PATH, confirm)];
    if let Some(area) = config.sign_in_area() {
        routes.push(Route::get(CHANGE_PAGE, show_change).under(area));
        routes.push(Route::post(CHANGE_PAGE, confirm_change).under(area));
    }
    routes
}

/// What the browser was given when it signed up. Empty if it has none.
struct Receipt(String);

impl Input for Receipt {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self(cookies::receipt(context).unwrap_or_default()))
    }
}

#[derive(Template)]
#[template(path = "verification.html")]
struct PasswordForms {
    known: Option<Form>,
    new: Option<Form>,
}

async fn show(browser: Browser, Receipt(receipt): Receipt) -> Html {
    let code = browser.query.get("code");
    let unconfirmed = match inspect(&browser, code).await {
        Ok(unconfirmed) => unconfirmed,
        Err(failure) => return gone(&browser, failure),
    };
    if let Some(page) = change_page(&browser, &unconfirmed, code) {
        return Ok(redirect(&page));
    }
    if browser
        .app
        .doorward
        .confirmation(&browser.origin, code)
        .is_receipt_for(&unconfirmed, &receipt)
    {
        let form = Form::with_code(PATH, text!("verify-button"), vec![Field::hidden("code")]);
        return browser.form_page(HEADING, Some(text!("verify-lead")), form.filled(&browser.query));
    }
    password_page(&browser, &unconfirmed, &browser.query, None)
}

async fn confirm(
    browser: Browser,
    Receipt(receipt): Receipt,
    SubmittedWithCode(values): SubmittedWithCode,
) -> Html {
    let unconfirmed = match inspect(&browser, values.get("code")).await {
        Ok(unconfirmed) => unconfirmed,
        Err(failure) => return gone(&browser, failure),
    };
    if let Some(page) = change_page(&browser, &unconfirmed, values.get("code")) {
        return Ok(redirect(&page));
    }
    let browser = resume_way(browser, values.get("code"), TokenKind::Verify).await?;
    match confirm_with(&browser, &values, receipt).await {
        Ok(account) => confirmed(&browser, &account),
        Err(failure @ Failure::Domain(Error::Rejected(_))) => gone(&browser, failure),
        Err(failure) => password_page(&browser, &unconfirmed, &values, Some(failure)),
    }
}

async fn confirm_with(browser: &Browser, values: &Values, receipt: String) -> Outcome<Account> {
    let app = &browser.app;
    let origin = browser.origin.clone();
    let code = values.get("code").to_owned();
    Ok(if values.has("new_password") {
        parse_fields!(new_password = Password::parse(values.get("new_password")));
        app.run_hashing(move |d| d.confirmation(&origin, &code).with_new_password(&new_password))
            .await?
    } else if values.has("password") {
        parse_fields!(password = PasswordAttempt::parse(values.get("password")));
        app.run_hashing(move |d| d.confirmation(&origin, &code).by_password(&password)).await?
    } else {
        app.run(move |d| d.confirmation(&origin, &code).by_receipt(&receipt)).await?
    })
}

fn password_page(
    browser: &Browser,
    unconfirmed: &Unconfirmed,
    values: &Values,
    failure: Option<Failure>,
) -> Html {
    let form = |button, field| {
        Form::with_code(PATH, button, vec![Field::hidden("code"), field]).filled(values)
    };
    let mut known =
        form(text!("verify-button"), Field::current_password("password", text!("field-password")));
    let mut new = form(
        text!("verify-new-button"),
        Field::new_password("new_password", text!("field-new-password")),
    );
    let asks_known = unconfirmed.is_change || unconfirmed.account.password.is_some();
    let asks_new = !unconfirmed.is_change;
    match failure {
        Some(failure) if !asks_known || asks_new && values.has("new_password") => {
            new = new.failed(failure)?
        }
        Some(Failure::Domain(Error::Refused(Refusal::WrongCurrentPassword))) => {
            known = known.blaming("password", text!("verify-wrong-password"))
        }
        Some(Failure::Domain(Error::Denied(_))) => {
            known = known.blaming("password", text!("problem-missing"))
        }
        Some(failure) => known = known.failed(failure)?,
        None => {}
    }
    let status = known.status.max(new.status);
    let forms = PasswordForms { known: asks_known.then_some(known), new: asks_new.then_some(new) };
    browser.page_with_status(status, HEADING, &forms)
}

/// Where to confirm a change while signed in. Someone who cannot sign in to the pages gives the
/// password here instead.
fn change_page(browser: &Browser, unconfirmed: &Unconfirmed, code: &str) -> Option<String> {
    let area = browser.app.config.sign_in_area()?;
    (unconfirmed.is_change && unconfirmed.may_sign_in)
        .then(|| path_with(&format!("{area}{CHANGE_PAGE}"), &[("code", code)]))
}

async fn show_change(browser: Browser, viewer: Option<MaybeEnrolling>) -> Html {
    let code = browser.query.get("code");
    let unconfirmed = match inspect(&browser, code).await {
        Ok(unconfirmed) => unconfirmed,
        Err(failure) => return gone(&browser, failure),
    };
    if viewer.is_some_and(|MaybeEnrolling(viewer)| viewer.caller().is(&unconfirmed.account)) {
        let form = Form::new(&browser, text!("verify-button"), vec![Field::hidden("code")]);
        return browser.form_page(
            HEADING,
            Some(text!("verify-change-lead")),
            form.filled(&browser.query),
        );
    }
    let here = path_with(&browser.app.config.public_path(&browser.path), &[("code", code)]);
    let links =
        vec![Link::new(browser.app.config.sign_in_path(Some(&here)), text!("sign-in-link"))];
    browser.simple_page(
        HEADING,
        &Simple { lead: Some(text!("verify-change-sign-in")), links, ..Simple::default() },
    )
}

async fn confirm_change(
    MaybeEnrolling(viewer): MaybeEnrolling,
    Submitted(values): Submitted,
) -> Html {
    let origin = viewer.origin.clone();
    let outcome = viewer
        .run(move |d, caller| d.confirmation(&origin, values.get("code")).by_session(caller))
        .await;
    // A new e-mail address ends every session but the one that asked for it.
    let browser = viewer.into_browser();
    match outcome {
        Ok(account) => confirmed(&browser, &account),
        Err(failure) => gone(&browser, failure),
    }
}

async fn inspect(browser: &Browser, code: &str) -> Outcome<Unconfirmed> {
    let origin = browser.origin.clone();
    let code = code.to_owned();
    Ok(browser.app.run(move |d| d.confirmation(&origin, &code).inspect()).await?)
}

fn confirmed(browser: &Browser, account: &Account) -> Html {
    let is_waiting = account.awaits_approval(browser.app.doorward.policy());
    success(
        browser,
        text!("verify-done"),
        if is_waiting { text!("verify-await-approval") } else { text!("verify-ready") },
    )
}

fn gone(browser: &Browser, failure: Failure) -> Html {
    match failure {
        Failure::Domain(error) => {
            dead_link(browser, StatusCode::BAD_REQUEST, error, "/account/resend-verification")
        }
        other => Err(other),
    }
}
