use askama::Template;
use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_texts::{Text, text};
use doorward_web::qr;
use secrecy::ExposeSecret;

use crate::browser::{Submitted, Viewer};
use crate::filters;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;

const HEADING: Text = text!("two-factor-heading");
const WHEN_OFF: Text = text!("two-factor-when-off");
const WHEN_ON: Text = text!("two-factor-when-on");

#[derive(Template)]
#[template(path = "account/enrol.html")]
struct Enrol<'a> {
    qr_code: String,
    secret: &'a str,
    form: &'a Form,
}

#[derive(Template)]
#[template(path = "account/recovery_codes.html")]
struct RecoveryCodes {
    codes: Vec<String>,
}

pub(super) async fn show(viewer: Viewer) -> Html {
    let (lead, form) = if viewer.caller().own_account()?.has_second_factor() {
        (WHEN_ON, disable_form(&viewer))
    } else {
        (WHEN_OFF, begin_form(&viewer))
    };
    // Turning the factor on or off comes back here, and leaves other sessions open.
    let links = vec![Link::new("/account/sessions", text!("two-factor-sign-out-others"))];
    viewer.simple_page(
        HEADING,
        &Simple { lead: Some(lead), form: Some(form), links, ..Simple::default() },
    )
}

pub(super) async fn begin(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let begun = async {
        parse_fields!(current_password = PasswordAttempt::parse(values.get("current_password")));
        viewer.run_hashing(move |d, caller| d.begin_second_factor(caller, &current_password)).await
    };
    match begun.await {
        Ok(enrolment) => {
            let values = Values::of([
                ("secret", enrolment.secret.expose_secret()),
                ("uri", enrolment.otpauth_uri.expose_secret()),
            ]);
            enrol_page(&viewer, &values, &confirm_form(&viewer, &values))
        }
        Err(failure) => {
            viewer.form_page(HEADING, Some(WHEN_OFF), begin_form(&viewer).failed(failure)?)
        }
    }
}

pub(super) async fn confirm(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let confirmed = async {
        parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
        viewer.run(move |d, caller| d.confirm_second_factor(caller, &otp)).await
    };
    match confirmed.await {
        Ok(codes) => viewer.page(text!("recovery-heading"), &RecoveryCodes { codes }),
        Err(failure) => {
            enrol_page(&viewer, &values, &confirm_form(&viewer, &values).failed(failure)?)
        }
    }
}

pub(super) async fn disable(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let disabled = async {
        parse_fields! {
            current_password = PasswordAttempt::parse(values.get("current_password")),
            otp = OneTimeCode::parse(values.get("otp")),
        }
        viewer
            .run_hashing(move |d, caller| d.disable_second_factor(caller, &current_password, &otp))
            .await
    };
    match disabled.await {
        Ok(()) => done("/account/two-factor", Notice::TWO_FACTOR_OFF),
        Err(failure) => {
            viewer.form_page(HEADING, Some(WHEN_ON), disable_form(&viewer).failed(failure)?)
        }
    }
}

fn begin_form(viewer: &Viewer) -> Form {
    Form::new(
        viewer,
        text!("two-factor-set-up"),
        vec![Field::current_password("current_password", text!("field-current-password"))],
    )
}

/// The form carries the secret along only to show it again after a mistyped code. The server
/// checks the code against its own copy.
fn confirm_form(viewer: &Viewer, values: &Values) -> Form {
    let fields = vec![Field::hidden("secret"), Field::hidden("uri"), Field::code()];
    Form::new(viewer, text!("two-factor-turn-on"), fields)
        .posting_to("/account/two-factor/confirm")
        .filled(values)
}

fn disable_form(viewer: &Viewer) -> Form {
    let fields = vec![
        Field::current_password("current_password", text!("field-current-password")),
        Field::code(),
    ];
    Form::new(viewer, text!("two-factor-turn-off"), fields)
        .posting_to("/account/two-factor/off")
        .dangerous()
}

fn enrol_page(viewer: &Viewer, values: &Values, form: &Form) -> Html {
    let body = Enrol {
        qr_code: qr::data_url(values.get("uri")).unwrap_or_default(),
        secret: values.get("secret"),
        form,
    };
    viewer.page_with_status(form.status, text!("enrol-heading"), &body)
}
