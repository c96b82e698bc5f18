//! Taking a code or a passkey, on the page that asks for the second factor or on the first.

use doorward_domain::internal::{PasskeyOptions, Passkeys, Reached, WayInRefusal};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{Error, parse_fields};
use doorward_web::{Failure, Json, Outcome, PasskeyPrompt};

use super::arrival::go_on;
use super::code_page::code_page;
use crate::browser::{Browser, MaybeEnrolling, SubmittedToSignIn};
use crate::form::Values;
use crate::layout::{Html, redirect};
use crate::passkey_form::answer_in;

pub(super) async fn check(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
    let outcome = if values.has("credential") {
        by_passkey(&browser, &values).await
    } else {
        by_code(&browser, &values).await
    };
    match browser.app.counted(outcome) {
        Ok(reached) => go_on(browser, previous, reached).await,
        Err(Failure::WayIn(WayInRefusal::SignInOver) | Failure::Domain(Error::Rejected(_))) => {
            // The flow is over. If this very form ended it and came again, there is nothing to redo.
            if previous.is_some() && browser.has_signed_in_since(&values) {
                return Ok(redirect(&browser.onward().await?.or_start(&browser)));
            }
            Ok(redirect(&browser.step("/sign-in")))
        }
        Err(failure) => code_page(&browser, values.get("ticket"), Some(failure)).await,
    }
}

pub(super) async fn passkey_options(
    browser: Browser,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Outcome<Json<PasskeyPrompt>> {
    Ok(Json(options(&browser, &values).await?.into()))
}

pub(super) async fn by_passkey(browser: &Browser, values: &Values) -> Outcome<Reached> {
    let Some((flow, credential)) = answer_in(values) else {
        return options(browser, values).await.and(Err(WayInRefusal::WrongPasskey.into()));
    };
    let applicant = browser.applicant();
    browser.app.with_passkeys(move |it| it.sign_in(&applicant, &flow, &credential)).await
}

async fn options(browser: &Browser, values: &Values) -> Outcome<PasskeyOptions> {
    let applicant = browser.applicant();
    let ticket = values.filled("ticket");
    let begin = move |passkeys: &Passkeys| match &ticket {
        Some(ticket) => passkeys.begin_second_step(&applicant, ticket),
        None => passkeys.begin_sign_in(&applicant).map(Ok),
    };
    browser.app.with_passkeys(begin).await
}

async fn by_code(browser: &Browser, values: &Values) -> Outcome<Reached> {
    parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
    let applicant = browser.applicant();
    let handle = values.get("ticket").to_owned();
    Ok(browser.app.run(move |d| d.second_step(&applicant, &handle).by_code(&otp)).await??)
}
