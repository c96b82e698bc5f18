//! The page that asks for the second factor.

use doorward_domain::internal::Factors;
use doorward_texts::text;
use doorward_web::Failure;

use crate::browser::Browser;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};
use crate::passkey_form::PasskeyForm;

pub(super) const CODE: &str = "/sign-in/code";
pub(super) const PASSKEY_OPTIONS: &str = "/sign-in/passkey-options";

/// For the flow with the handle `ticket`.
pub(super) async fn code_page(browser: &Browser, ticket: &str, failure: Option<Failure>) -> Html {
    let applicant = browser.applicant();
    let handle = ticket.to_owned();
    let factors = browser.app.run(move |d| d.second_step(&applicant, &handle).factors()).await?;
    let has_only_passkeys = factors == Factors { passkey: true, authenticator: false };

    let action = browser.in_area(CODE);
    // The pages of the other first steps take no code.
    let keeps_fragment = [&action, &browser.in_area("/sign-in")].contains(&&browser.path);
    let carried = Values::of([("ticket", ticket), ("next", browser.next())]);
    let code = if has_only_passkeys { Field::recovery_code() } else { Field::code() };
    let fields = vec![Field::hidden("next"), Field::hidden("ticket"), code];
    let mut form =
        Form::new(browser, text!("sign-in-button"), fields).posting_to(&action).filled(&carried);
    if keeps_fragment {
        form = form.keeping_fragment();
    }
    let form = form.after(failure)?;

    let passkey =
        PasskeyForm::new(browser, text!("passkey-use"), &action, &browser.in_area(PASSKEY_OPTIONS));
    let passkey = passkey.filter(|_| factors.passkey).map(|mut passkey| {
        passkey.carried = carried;
        passkey.keeps_fragment = keeps_fragment;
        passkey.is_main = has_only_passkeys;
        passkey
    });
    let (heading, lead) = if has_only_passkeys {
        (text!("sign-in-passkey-heading"), text!("sign-in-passkey-lead"))
    } else {
        (text!("sign-in-code-heading"), text!("sign-in-code-lead"))
    };
    browser.simple_page(
        heading,
        &Simple { lead: Some(lead), form: Some(form), passkey, ..Simple::default() },
    )
}
