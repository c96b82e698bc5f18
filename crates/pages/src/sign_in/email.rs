//! Signing in with a code or a link that was mailed.

use doorward_domain::accounts::Email;
use doorward_domain::internal::{EmailCode, MailedLink, WayInRefusal};
use doorward_domain::parse_fields;
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Route};

use super::arrival::{go_on, go_on_or_explain, setback, way_back};
use crate::browser::{Browser, MaybeEnrolling, SubmittedToSignIn};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};
use crate::navigation::Link;
use crate::{MAIL_REQUEST, SIGN_IN_LINK_PAGE};

pub(super) const PAGE: &str = "/sign-in/email";
const CODE: &str = "/sign-in/email/code";

pub(super) fn routes() -> [Route; 5] {
    [
        Route::get(PAGE, show),
        Route::post(PAGE, request).limit(MAIL_REQUEST),
        Route::post(CODE, confirm),
        Route::get(SIGN_IN_LINK_PAGE, show_link),
        Route::post(SIGN_IN_LINK_PAGE, use_link),
    ]
}

async fn show(browser: Browser) -> Html {
    if !browser.app.doorward.entry_policy().email_sign_in {
        return setback(&browser, WayInRefusal::EmailSignInOff.into());
    }
    request_page(&browser, request_form(&browser, &browser.query))
}

async fn request(browser: Browser, SubmittedToSignIn(values): SubmittedToSignIn) -> Html {
    let browser = browser.with_next_of(&values);
    let outcome: Outcome<_> = async {
        parse_fields!(email = Email::parse(values.get("email")));
        let applicant = browser.applicant();
        let destination = browser.onward().await?.storable();
        Ok(browser
            .app
            .run(move |d| d.email_sign_in(&applicant).request_code(&email, destination))
            .await??)
    }
    .await;
    match outcome {
        Ok(flow) => {
            let carried =
                [("flow", flow.expose()), ("email", values.get("email")), ("next", browser.next())];
            code_page(&browser, &Values::of(carried), None)
        }
        Err(failure) => request_page(&browser, request_form(&browser, &values).failed(failure)?),
    }
}

async fn confirm(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
    let outcome = async {
        parse_fields!(code = EmailCode::parse(values.get("code")));
        let applicant = browser.applicant();
        let flow = values.get("flow").to_owned();
        Ok(browser
            .app
            .run(move |d| d.email_sign_in(&applicant).confirm_code(&flow, &code))
            .await??)
    }
    .await;
    match browser.app.counted(outcome) {
        Ok(reached) => go_on(browser, previous, reached).await,
        Err(failure) => code_page(&browser, &values, Some(failure)),
    }
}

/// It names the account, since anyone can send someone a link to their own.
async fn show_link(mut browser: Browser) -> Html {
    let applicant = browser.applicant();
    let code = browser.query.get("code").to_owned();
    let MailedLink { account, destination } =
        match browser.app.run(move |d| d.email_sign_in(&applicant).inspect_link(&code)).await? {
            Ok(link) => link,
            Err(refusal) => return setback(&browser, refusal.into()),
        };
    browser.query.set("next", destination.map(|next| next.to_string()).unwrap_or_default());
    let fields = vec![Field::hidden("code"), Field::hidden("next")];
    let form = Form::new(&browser, text!("sign-in-button"), fields).filled(&browser.query);
    let lead = text!("email-sign-in-link-lead", account = account.label());
    browser.form_page(browser.onward().await?.heading(), Some(lead), form)
}

async fn use_link(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
    let applicant = browser.applicant();
    let outcome =
        browser.app.run(move |d| d.email_sign_in(&applicant).use_link(values.get("code"))).await;
    go_on_or_explain(browser, previous, outcome.map_err(Failure::from).and_then(|tried| Ok(tried?)))
        .await
}

fn request_form(browser: &Browser, values: &Values) -> Form {
    let fields = vec![Field::hidden("next"), Field::email(text!("field-email"), "username")];
    Form::new(browser, text!("email-sign-in-send"), fields)
        .posting_to(&browser.step(PAGE))
        .filled(values)
}

fn request_page(browser: &Browser, form: Form) -> Html {
    let links = Vec::from_iter(way_back(browser));
    let body = Simple {
        lead: Some(text!("email-sign-in-lead")),
        form: Some(form),
        links,
        ..Simple::default()
    };
    browser.simple_page(text!("email-sign-in-heading"), &body)
}

fn code_page(browser: &Browser, values: &Values, failure: Option<Failure>) -> Html {
    let fields = vec![
        Field::hidden("next"),
        Field::hidden("flow"),
        Field::hidden("email"),
        Field::mailed_code(),
    ];
    let form = Form::new(browser, text!("sign-in-button"), fields)
        .posting_to(&browser.step(CODE))
        .filled(values);
    let form = form.after(failure)?;
    let again = Link::new(browser.step(PAGE), text!("email-sign-in-again"));
    let body = Simple {
        lead: Some(text!("email-sign-in-sent", email = values.get("email"))),
        form: Some(form),
        links: [again].into_iter().chain(way_back(browser)).collect(),
        ..Simple::default()
    };
    browser.simple_page(text!("check-mail-heading"), &body)
}
