//! Forms: their fields, what was typed into them, and what was wrong with it.

mod field;
mod values;

use actix_web::http::StatusCode;
use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::access::Presented;
use doorward_domain::internal::{ApplicationRefusal, WayInRefusal};
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::{Error, Refusal};
use doorward_texts::{Text, text};
use doorward_web::{Failure, Outcome, Report};
pub(crate) use field::Field;
pub(crate) use values::Values;

use crate::browser::Browser;
use crate::{explanations, filters};

#[derive(Template)]
#[template(path = "form.html")]
pub(crate) struct Form {
    action: String,
    token: Option<String>,
    is_filter: bool,
    is_multipart: bool,
    keeps_fragment: bool,
    fields: Vec<Field>,
    submit: Text,
    dangerous: bool,
    cancel: Option<String>,
    /// What went wrong, where no one field is to blame.
    error: Option<Text>,
    pub(crate) status: StatusCode,
}

impl HtmlSafe for Form {}

impl Form {
    /// A form that posts back to the page that it is on.
    pub(crate) fn new(browser: &Browser, submit: Text, fields: Vec<Field>) -> Self {
        Self { token: Some(browser.form_token()), ..Self::with_code(&browser.path, submit, fields) }
    }

    /// A form that a mailed code authorises.
    pub(crate) fn with_code(action: &str, submit: Text, fields: Vec<Field>) -> Self {
        Self {
            action: action.into(),
            token: None,
            is_filter: false,
            is_multipart: false,
            keeps_fragment: false,
            fields,
            submit,
            dangerous: false,
            cancel: None,
            error: None,
            status: StatusCode::OK,
        }
    }

    /// A form that narrows a list, filled in from the query.
    pub(crate) fn filter(browser: &Browser, fields: Vec<Field>) -> Self {
        Self { is_filter: true, ..Self::with_code(&browser.path, text!("action-filter"), fields) }
            .filled(&browser.query)
    }

    pub(crate) fn submitting(self, submit: Text) -> Self {
        Self { submit, ..self }
    }

    pub(crate) fn posting_to(self, action: &str) -> Self {
        Self { action: action.into(), ..self }
    }

    /// Makes a browser post to the page's own URL, whatever the action. A guarded link's fragment has
    /// come that far, unseen by any server, and only in this way does it outlast the form.
    pub(crate) fn keeping_fragment(self) -> Self {
        Self { keeps_fragment: true, ..self }
    }

    pub(crate) fn multipart(self) -> Self {
        Self { is_multipart: true, ..self }
    }

    pub(crate) fn starting_with(mut self, field: Field) -> Self {
        self.fields.insert(0, field);
        self
    }

    pub(crate) fn dangerous(self) -> Self {
        Self { dangerous: true, ..self }
    }

    pub(crate) fn cancel_to(self, path: &str) -> Self {
        Self { cancel: Some(path.into()), ..self }
    }

    /// Passwords and one-time codes are never sent back.
    pub(crate) fn filled(mut self, values: &Values) -> Self {
        for field in self.fields.iter_mut().filter(|field| {
            field.kind != "password" && field.name != "otp" && field.autocomplete != "one-time-code"
        }) {
            field.value = values.get(field.name).into();
            for choice in &mut field.choices {
                choice.chosen = values.all(field.name).any(|value| value == choice.value);
            }
        }
        self
    }

    /// Shows a failure that the person can do something about, and passes on any other.
    pub(crate) fn failed(self, failure: Failure) -> Outcome<Self> {
        let status = Report::of(&failure).status;
        let message = explanations::of_failure(&failure);
        let blamed = match &failure {
            Failure::Invalid(_, invalid) => invalid
                .0
                .iter()
                .map(|each| (each.field.as_str(), explanations::of_problem(&each.problem)))
                .collect(),
            _ if failure.wants_recent_proof() => return Err(failure),
            Failure::Domain(Error::Refused(refusal)) => vec![(field_of(*refusal), message)],
            Failure::Application(ApplicationRefusal::SlugTaken) => vec![("slug", message)],
            Failure::Application(ApplicationRefusal::OriginTaken) => vec![("origins", message)],
            Failure::Application(ApplicationRefusal::TooMany) => vec![("", message)],
            Failure::WayIn(WayInRefusal::SlugTaken) => vec![("slug", message)],
            Failure::WayIn(WayInRefusal::WrongEmailCode) => vec![("code", message)],
            Failure::WayIn(_) => vec![("", message)],
            Failure::Domain(Error::Login(LoginRefusal::WrongCode)) => vec![("otp", message)],
            Failure::Domain(Error::Login(_) | Error::Throttled { .. } | Error::Denied(_)) => {
                vec![("", message)]
            }
            Failure::Domain(Error::Rejected(rejection))
                if rejection.presented != Presented::AccessToken =>
            {
                vec![("", message)]
            }
            _ => return Err(failure),
        };
        let form =
            blamed.into_iter().fold(self, |form, (name, message)| form.blaming(name, message));
        let keeps_status = matches!(status, StatusCode::FORBIDDEN | StatusCode::TOO_MANY_REQUESTS);
        Ok(Self { status: if keeps_status { status } else { StatusCode::BAD_REQUEST }, ..form })
    }

    pub(crate) fn after(self, failure: Option<Failure>) -> Outcome<Self> {
        match failure {
            Some(failure) => self.failed(failure),
            None => Ok(self),
        }
    }

    /// Shows `message` at the field, or above the form if that has no such field to see.
    pub(crate) fn blaming(mut self, name: &str, message: Text) -> Self {
        match self.fields.iter_mut().find(|field| field.name == name && field.kind != "hidden") {
            Some(field) => field.error = Some(message),
            None => self.error = Some(message),
        }
        Self { status: StatusCode::BAD_REQUEST, ..self }
    }
}

fn field_of(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::EmailTaken | Refusal::AddressGuarded => "email",
        Refusal::UsernameTaken => "username",
        Refusal::RoleNameTaken => "name",
        Refusal::WrongCurrentPassword => "current_password",
        Refusal::SamePassword => "new_password",
        Refusal::WrongCode => "otp",
        _ => "",
    }
}
