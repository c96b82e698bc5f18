//! The pages that mailed links open. Opening one changes nothing, since mail scanners do that too.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::LOCATION;
use doorward_domain::passwords::Password;
use doorward_domain::tokens::Token;
use doorward_domain::{Error, parse_fields};
use doorward_web::{Failure, Outcome, Report, Route};

use crate::browser::{Browser, SubmittedWithCode};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};
use crate::navigation::Link;

const RESET_HEADING: &str = "Choose a new password";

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
    let form = Form::with_code("/verify-email", "Verify address", vec![Field::hidden("code")])
        .filled(&browser.query);
    browser.form_page(
        "Verify your email address",
        "Press the button to confirm that this address is yours. If you did not ask for this, close the page.",
        form,
    )
}

async fn verify(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let origin = browser.origin.clone();
    let lead = match browser.app.run(move |d| d.verify_email(&origin, values.get("code"))).await {
        Ok(account) if account.awaits_approval(browser.app.doorward.policy()) => {
            "Thank you. An administrator must now approve your account; you will get a mail when that happens."
        }
        Ok(_) => "Thank you. You can sign in now.",
        Err(error) => {
            return dead_link(
                &browser,
                StatusCode::BAD_REQUEST,
                error,
                "/account/resend-verification",
            );
        }
    };
    success(&browser, "Email address verified", lead)
}

async fn ask_for_password(browser: Browser) -> Html {
    let code = browser.query.get("code").to_owned();
    if code.is_empty() {
        return browser.simple_page(
            RESET_HEADING,
            &Simple { lead: "Reset code is required", ..Simple::default() },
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
        Ok(()) => browser.form_page(RESET_HEADING, "", reset_form(&browser.query)),
        // The template contract has this page answer 200 whatever the code.
        Err(error) => dead_link(&browser, StatusCode::OK, error, "/account/forgot-password"),
    }
}

async fn reset(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let outcome: Outcome<()> = async {
        parse_fields!(new_password = Password::parse(values.get("new_password")));
        let (origin, code) = (browser.origin.clone(), values.get("code").to_owned());
        Ok(browser
            .app
            .run_hashing(move |d| d.reset_password(&origin, &code, &new_password))
            .await?)
    }
    .await;
    match outcome {
        Ok(()) => success(
            &browser,
            "Password successfully reset",
            "You can sign in with your new password.",
        ),
        Err(failure) => browser.form_page(RESET_HEADING, "", reset_form(&values).failed(failure)?),
    }
}

fn reset_form(values: &Values) -> Form {
    let fields = vec![Field::hidden("code"), Field::new_password("new_password", "New password")];
    Form::with_code("/reset-password/", "Reset password", fields).filled(values)
}

fn success(browser: &Browser, heading: &str, lead: &str) -> Html {
    let links = account_link(browser, "/account/sign-in", "Sign in");
    browser.simple_page(heading, &Simple { lead, links, ..Simple::default() })
}

fn dead_link(browser: &Browser, status: StatusCode, error: Error, request_page: &str) -> Html {
    if !matches!(error, Error::Rejected(_) | Error::Refused(_)) {
        return Err(error.into());
    }
    let lead = format!(
        "{}. A link works only once, and for a limited time.",
        Report::of(&Failure::from(error)).message
    );
    let body = Simple {
        lead: &lead,
        links: account_link(browser, request_page, "Get a new link"),
        ..Simple::default()
    };
    browser.page_with_status(status, "This link does not work", &body)
}

fn account_link(browser: &Browser, path: &str, label: &'static str) -> Vec<Link> {
    browser.app.config.account_pages.then(|| Link::new(path, label)).into_iter().collect()
}
