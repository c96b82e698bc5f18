//! Changing one's address and password.

use doorward_domain::parse_fields;
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_texts::text;

use crate::browser::{Submitted, Viewer};
use crate::email_change;
use crate::form::{Field, Form};
use crate::layout::{Html, done};
use crate::notices::Notice;

pub(super) async fn show_email(viewer: Viewer) -> Html {
    if viewer.caller().own_account()?.password.is_none() {
        viewer.run(|d, caller| d.ways_in().expect_recent_proof(caller)).await?;
    }
    viewer.expect_recent_proof()?;
    email_page(&viewer, email_form(&viewer))
}

pub(super) async fn change_email(viewer: Viewer, Submitted(values): Submitted) -> Html {
    match email_change::request(&viewer, &values).await {
        Ok(()) => done("/account/email", Notice::LINK_MAILED),
        Err(failure) => email_page(&viewer, email_form(&viewer).filled(&values).failed(failure)?),
    }
}

pub(super) async fn show_password(viewer: Viewer) -> Html {
    if viewer.caller().own_account()?.password.is_none() {
        viewer.run(|d, caller| d.ways_in().check_may_add(caller)).await?;
    }
    viewer.expect_recent_proof()?;
    password_page(&viewer, password_form(&viewer))
}

pub(super) async fn change_password(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let changed = async {
        parse_fields! {
            current_password = PasswordAttempt::parse(values.get("current_password")),
            new_password = Password::parse(values.get("new_password")),
        }
        viewer
            .run_hashing(move |d, caller| d.change_password(caller, current_password, new_password))
            .await
    };
    match changed.await {
        Ok(()) => done("/account/password", Notice::PASSWORD_CHANGED),
        Err(failure) => password_page(&viewer, password_form(&viewer).failed(failure)?),
    }
}

fn email_form(viewer: &Viewer) -> Form {
    email_change::form(viewer, text!("field-new-email"))
}

fn email_page(viewer: &Viewer, form: Form) -> Html {
    let account = viewer.caller().own_account()?;
    let lead = match &account.email {
        Some(email) if account.email_confirmed => text!("email-confirmed", email = email.as_str()),
        Some(email) => text!("email-unconfirmed", email = email.as_str()),
        None => text!("email-absent"),
    };
    viewer.form_page(text!("email-heading"), Some(lead), form)
}

fn password_form(viewer: &Viewer) -> Form {
    let current = Field::own_password(viewer.caller());
    let button = if current.is_some() { text!("password-button") } else { text!("password-set") };
    let new = Field::new_password("new_password", text!("field-new-password"));
    Form::new(viewer, button, current.into_iter().chain([new]).collect())
}

fn password_page(viewer: &Viewer, form: Form) -> Html {
    viewer.form_page(text!("password-heading"), Some(text!("password-lead")), form)
}
