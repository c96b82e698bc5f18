//! Accepting an invitation.

use doorward_domain::accounts::{Identity, PersonName};
use doorward_domain::internal::InvitationRefusal;
use doorward_domain::passwords::Password;
use doorward_domain::{Doorward, parse_fields};
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Report, Route};

use super::{account_link, sign_in_as};
use crate::browser::{Browser, SubmittedWithCode};
use crate::explanations;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};

const PATH: &str = "/invitation";

pub(super) fn routes() -> [Route; 2] {
    [Route::get(PATH, show), Route::post(PATH, accept)]
}

async fn show(browser: Browser) -> Html {
    page(&browser, browser.query.get("code"), form(&browser.query)).await
}

async fn accept(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let outcome: Outcome<_> = async {
        parse_fields! {
            first_name = PersonName::parse(values.get("first_name")),
            last_name = PersonName::parse(values.get("last_name")),
            password = Password::parse(values.get("password")),
        }
        let identity = Identity { first_name, last_name, ..Identity::default() };
        let origin = browser.origin.clone();
        let code = values.get("code").to_owned();
        let accept =
            move |d: &Doorward| d.invitations().accept(&origin, &code, identity, &password);
        Ok(browser.app.run_hashing(accept).await??)
    }
    .await;
    match outcome {
        Ok(account) => sign_in_as(&browser, &account, ""),
        Err(Failure::Invitation(refusal)) => refused(&browser, refusal),
        Err(failure) => page(&browser, values.get("code"), form(&values).failed(failure)?).await,
    }
}

fn form(values: &Values) -> Form {
    let fields = vec![
        Field::hidden("code"),
        Field::text("first_name", text!("field-first-name"), "given-name").optional(),
        Field::text("last_name", text!("field-last-name"), "family-name").optional(),
        Field::new_password("password", text!("field-password")),
    ];
    Form::with_code(PATH, text!("sign-up-button"), fields).filled(values)
}

async fn page(browser: &Browser, code: &str, form: Form) -> Html {
    let code = code.to_owned();
    match browser.app.run(move |d| d.invitations().open(&code)).await? {
        Ok(invitation) => {
            let name = Field::fixed_username(text!("field-email"), invitation.email.as_str());
            browser.form_page(
                text!("invited-heading"),
                Some(text!("invited-lead")),
                form.starting_with(name),
            )
        }
        Err(refusal) => refused(browser, refusal),
    }
}

fn refused(browser: &Browser, refusal: InvitationRefusal) -> Html {
    let failure = Failure::from(refusal);
    let links = account_link(browser, "/account/sign-in", text!("sign-in-link"));
    let body =
        Simple { lead: Some(explanations::of_failure(&failure)), links, ..Simple::default() };
    browser.page_with_status(Report::of(&failure).status, text!("dead-link-heading"), &body)
}
