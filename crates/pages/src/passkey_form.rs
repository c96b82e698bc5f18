//! The form that `passkeys.js` shows and fills in. Without scripts it stays hidden.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_texts::Text;
use serde_json::Value;

use crate::browser::Browser;
use crate::filters;
use crate::form::Values;

#[derive(Template)]
#[template(path = "passkey.html")]
pub(crate) struct PasskeyForm {
    action: String,
    /// Where the script posts the form to get WebAuthn's options.
    options: String,
    /// The one at which passkeys work, and this page's place there.
    origin: String,
    here: String,
    token: String,
    submit: Text,
    pub(crate) carried: Values,
    /// For a new passkey.
    pub(crate) name: Option<String>,
    /// Whether the page has no likelier way on.
    pub(crate) is_main: bool,
    pub(crate) autofills: bool,
    /// As [`Form::keeping_fragment`](crate::form::Form::keeping_fragment).
    pub(crate) keeps_fragment: bool,
}

impl HtmlSafe for PasskeyForm {}

impl PasskeyForm {
    /// `None` where there can be no passkeys.
    pub(crate) fn new(
        browser: &Browser,
        submit: Text,
        action: &str,
        options: &str,
    ) -> Option<Self> {
        let config = &browser.app.config;
        Some(Self {
            origin: config.passkeys.as_ref()?.own_origin().into(),
            action: action.into(),
            options: config.public_path(options),
            here: config.public_path(&browser.step("/sign-in")),
            token: browser.form_token(),
            submit,
            carried: Values::default(),
            name: None,
            is_main: false,
            autofills: false,
            keeps_fragment: false,
        })
    }
}

/// The flow's handle and the credential in a submitted form. `None` if the script was given no
/// options: it then sends the form empty, so that the page can say why.
pub(crate) fn answer_in(values: &Values) -> Option<(String, Value)> {
    Some((
        values.filled("flow")?,
        serde_json::from_str(values.get("credential")).unwrap_or_default(),
    ))
}
