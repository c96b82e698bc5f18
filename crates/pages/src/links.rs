//! The pages that mailed links open. Opening one changes nothing, since mail scanners do that too.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::LOCATION;
use doorward_domain::passwords::Password;
use doorward_domain::tokens::Token;
use doorward_domain::{Error, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Outcome, Route};

use crate::browser::{Browser, SubmittedWithCode};
use crate::explanations;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};
use crate::navigation::Link;

const RESET_HEADING: Text = text!("reset-heading");

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::get("/verify-email", ask_to_verify),
        Route::post("/verify-email", verify),
        Route::get("/reset-password/", ask_for_password),
        Route::post("/reset-password/", reset).forms_only(),
    ]
}

async fn ask_to_verify(browser: Browser) -> Html {
    let code = browser.query.get("code").to_owned();
    if let Err(error) = browser.app.run(move |d| d.check_verification_code(&code)).await {
        return dead_link(&browser, StatusCode::BAD_REQUEST, error, "/account/resend-verification");
    }
    let form =
        Form::with_code("/verify-email", text!("verify-button"), vec![Field::hidden("code")])
            .filled(&browser.query);
    browser.form_page(text!("verify-heading"), Some(text!("verify-lead")), form)
}

async fn verify(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let origin = browser.origin.clone();
    let lead = match browser.app.run(move |d| d.verify_email(&origin, values.get("code"))).await {
        Ok(account) if account.awaits_approval(browser.app.doorward.policy()) => {
            text!("verify-await-approval")
        }
        Ok(_) => text!("verify-ready"),
        Err(error) => {
            return dead_link(
                &browser,
                StatusCode::BAD_REQUEST,
                error,
                "/account/resend-verification",
            );
        }
    };
    success(&browser, text!("verify-done"), lead)
}

async fn ask_for_password(browser: Browser) -> Html {
    let code = browser.query.get("code").to_owned();
    if code.is_empty() {
        return browser.simple_page(
            RESET_HEADING,
            &Simple { lead: Some(text!("reset-code-missing")), ..Simple::default() },
        );
    }
    // A well-formed token has no character that could break out of the query.
    if let Some(frontend) =
        browser.app.config.frontend_url.as_ref().filter(|_| Token::is_well_formed(&code))
    {
        let location = format!("{frontend}/reset-password?code={code}");
        return Ok(HttpResponse::Found().insert_header((LOCATION, location)).finish());
    }
    match browser.app.run(move |d| d.check_reset_code(&code)).await {
        Ok(()) => browser.form_page(RESET_HEADING, None, reset_form(&browser.query)),
        // The template contract has this page answer 200 whatever the code.
        Err(error) => dead_link(&browser, StatusCode::OK, error, "/account/forgot-password"),
    }
}

async fn reset(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let outcome: Outcome<()> = async {
        parse_fields!(new_password = Password::parse(values.get("new_password")));
        let origin = browser.origin.clone();
        let code = values.get("code").to_owned();
        Ok(browser
            .app
            .run_hashing(move |d| d.reset_password(&origin, &code, &new_password))
            .await?)
    }
    .await;
    match outcome {
        Ok(()) => success(&browser, text!("reset-done"), text!("reset-ready")),
        Err(failure) => {
            browser.form_page(RESET_HEADING, None, reset_form(&values).failed(failure)?)
        }
    }
}

fn reset_form(values: &Values) -> Form {
    let fields = vec![
        Field::hidden("code"),
        Field::new_password("new_password", text!("field-new-password")),
    ];
    Form::with_code("/reset-password/", text!("reset-button"), fields).filled(values)
}

fn success(browser: &Browser, heading: Text, lead: Text) -> Html {
    let links = account_link(browser, "/account/sign-in", text!("sign-in-link"));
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
