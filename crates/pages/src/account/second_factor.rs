use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_texts::{Text, text};

use crate::authenticator;
use crate::authenticator::{WayOn, recovery_codes_page, scan_page};
use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;

const HEADING: Text = text!("two-factor-heading");
const WHEN_OFF: Text = text!("two-factor-when-off");
const WHEN_ON: Text = text!("two-factor-when-on");

const CONFIRM: &str = "/account/two-factor/confirm";

pub(super) async fn show(viewer: Viewer) -> Html {
    let account = viewer.caller().own_account()?;
    let is_required = viewer.app.doorward.entry_policy().demands_second_factor_of(account);
    let (lead, form) = if account.has_second_factor() {
        (
            if is_required { text!("two-factor-when-required") } else { WHEN_ON },
            disable_form(&viewer),
        )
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
        Ok(enrolment) => scan_page(&viewer, CONFIRM, &authenticator::values(&enrolment), None),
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
        Ok(codes) => recovery_codes_page(&viewer, &codes, WayOn::Link("/account/two-factor")),
        Err(failure) => scan_page(&viewer, CONFIRM, &values, Some(failure)),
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

fn disable_form(viewer: &Viewer) -> Form {
    let fields = vec![
        Field::current_password("current_password", text!("field-current-password")),
        Field::code(),
    ];
    Form::new(viewer, text!("two-factor-turn-off"), fields)
        .posting_to("/account/two-factor/off")
        .dangerous()
}
