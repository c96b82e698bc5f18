//! The two pages of setting up an authenticator, whether by choice or because it is required.

use askama::Template;
use doorward_domain::second_factor::Enrolment;
use doorward_texts::{Text, text};
use doorward_web::{Failure, qr};
use secrecy::ExposeSecret;

use crate::browser::Browser;
use crate::filters;
use crate::form::{Field, Form, Values};
use crate::layout::Html;

#[derive(Template)]
#[template(path = "account/enrol.html")]
struct Scan<'a> {
    qr_code: String,
    secret: &'a str,
    form: &'a Form,
}

#[derive(Template)]
#[template(path = "account/recovery_codes.html")]
struct RecoveryCodes<'a> {
    news: Text,
    codes: &'a [String],
    way_on: WayOn<'a>,
}

pub(crate) enum WayOn<'a> {
    Link(&'a str),
    /// Asks for the present page again, which then sends the browser on to this destination. A link
    /// would lose the fragment.
    Again(&'a str),
}

/// The form carries the secret along only to show it again after a mistyped code. The server
/// checks the code against its own copy.
pub(crate) fn values(enrolment: &Enrolment) -> Values {
    Values::of([
        ("secret", enrolment.secret.expose_secret()),
        ("uri", enrolment.otpauth_uri.expose_secret()),
    ])
}

/// Shows the secret, and asks for its first code, which goes to `action`.
pub(crate) fn scan_page(
    browser: &Browser,
    action: &str,
    values: &Values,
    failure: Option<Failure>,
) -> Html {
    let fields = vec![Field::hidden("secret"), Field::hidden("uri"), Field::code()];
    let mut form =
        Form::new(browser, text!("two-factor-turn-on"), fields).posting_to(action).filled(values);
    if browser.is_on_the_way() {
        form = form.keeping_fragment();
    }
    let form = form.after(failure)?;
    let body = Scan {
        qr_code: qr::data_url(values.get("uri")).unwrap_or_default(),
        secret: values.get("secret"),
        form: &form,
    };
    browser.page_with_status(form.status, text!("enrol-heading"), &body)
}

/// `news` says why there are new ones.
pub(crate) fn recovery_codes_page(
    browser: &Browser,
    news: Text,
    codes: &[String],
    way_on: WayOn,
) -> Html {
    browser.page(text!("recovery-heading"), &RecoveryCodes { news, codes, way_on })
}
