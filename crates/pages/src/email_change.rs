//! The form that asks for a link to another e-mail address.

use doorward_domain::accounts::Email;
use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_texts::{Text, text};
use doorward_web::Outcome;

use crate::browser::Viewer;
use crate::form::{Field, Form, Values};

pub(crate) fn form(viewer: &Viewer, label: Text) -> Form {
    let fields = [Field::email(label, "email")]
        .into_iter()
        .chain(Field::own_password(viewer.caller()))
        .collect();
    Form::new(viewer, text!("email-button"), fields)
}

pub(crate) async fn request(viewer: &Viewer, values: &Values) -> Outcome<()> {
    parse_fields! {
        email = Email::parse(values.get("email")),
        current_password = PasswordAttempt::parse(values.get("current_password")),
    }
    viewer
        .run_hashing(move |d, caller| d.request_address_change(caller, email, &current_password))
        .await
}
