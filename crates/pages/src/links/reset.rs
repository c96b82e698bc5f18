//! Choosing a password with a reset link.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::LOCATION;
use doorward_domain::passwords::Password;
use doorward_domain::tokens::{Token, TokenKind};
use doorward_domain::{Doorward, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Outcome, Route};

use super::{dead_link, resume_way, success};
use crate::browser::{Browser, SubmittedWithCode};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};

const RESET_HEADING: Text = text!("reset-heading");

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/reset-password/", ask_for_password),
        Route::post("/reset-password/", reset).forms_only(),
    ]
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
    let browser = resume_way(browser, values.get("code"), TokenKind::Reset).await?;
    let outcome: Outcome<()> = async {
        parse_fields!(new_password = Password::parse(values.get("new_password")));
        let origin = browser.origin.clone();
        let code = values.get("code").to_owned();
        let reset = match values.filled("delete_keys") {
            Some(_) => Doorward::reset_password_and_keys,
            None => Doorward::reset_password,
        };
        Ok(browser.app.run_hashing(move |d| reset(d, &origin, &code, &new_password)).await?)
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
        Field::switch("delete_keys", text!("reset-delete-keys"))
            .hint(text!("reset-delete-keys-hint")),
    ];
    Form::with_code("/reset-password/", text!("reset-button"), fields).filled(values)
}
