use doorward_domain::accounts::Target;
use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_texts::{Text, text};

use crate::authenticator;
use crate::authenticator::{WayOn, recovery_codes_page, scan_page};
use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;

const HEADING: Text = text!("two-factor-heading");
const WHEN_OFF: Text = text!("two-factor-when-off");
const WHEN_ON: Text = text!("two-factor-when-on");

const PAGE: &str = "/account/two-factor";
const WITH_PASSKEYS: &str = "/account/two-factor/passkeys";
const CONFIRM: &str = "/account/two-factor/confirm";

pub(super) async fn show(viewer: Viewer) -> Html {
    let account = viewer.caller().own_account()?;
    let ways = viewer.run(|d, caller| d.ways_in().of(caller, &Target::Own)).await?;
    if ways.has_two_factor_login && !ways.has_authenticator && !ways.passkeys.is_empty() {
        let links = vec![Link::new(WITH_PASSKEYS, text!("two-factor-turn-off"))];
        return viewer.simple_page(
            HEADING,
            &Simple {
                lead: Some(text!("two-factor-when-passkeys")),
                other_ways: links,
                ..Simple::default()
            },
        );
    }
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
    let offers_passkeys = !ways.has_two_factor_login && !ways.passkeys.is_empty();
    let other_ways = Vec::from_iter(
        offers_passkeys.then(|| Link::new(WITH_PASSKEYS, text!("two-factor-use-passkeys"))),
    );
    viewer.simple_page(
        HEADING,
        &Simple { lead: Some(lead), form: Some(form), other_ways, links, ..Simple::default() },
    )
}

pub(super) async fn ask_about_passkeys(viewer: Viewer) -> Html {
    viewer.run(|d, caller| d.ways_in().expect_recent_proof(caller)).await?;
    let (lead, button, enabled) = if viewer.caller().own_account()?.has_second_factor() {
        (text!("two-factor-passkeys-off-lead"), text!("two-factor-turn-off"), "")
    } else {
        (text!("two-factor-passkeys-on-lead"), text!("two-factor-turn-on"), "true")
    };
    let form = Form::new(&viewer, button, vec![Field::hidden("enabled")]).cancel_to(PAGE);
    viewer.form_page(HEADING, Some(lead), form.filled(&Values::of([("enabled", enabled)])))
}

pub(super) async fn switch_with_passkeys(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let on = values.filled("enabled").is_some();
    let codes = viewer.run(move |d, caller| d.ways_in().set_two_factor_login(caller, on)).await??;
    if on {
        recovery_codes_page(&viewer, text!("recovery-on"), &codes, WayOn::Link(PAGE))
    } else {
        done(PAGE, Notice::TWO_FACTOR_OFF)
    }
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
        Ok(codes) => recovery_codes_page(&viewer, text!("recovery-on"), &codes, WayOn::Link(PAGE)),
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
        Ok(()) => done(PAGE, Notice::TWO_FACTOR_OFF),
        Err(failure) => {
            viewer.form_page(HEADING, Some(WHEN_ON), disable_form(&viewer).failed(failure)?)
        }
    }
}

fn begin_form(viewer: &Viewer) -> Form {
    Form::new(
        viewer,
        text!("two-factor-set-up"),
        Vec::from_iter(Field::own_password(viewer.caller())),
    )
}

fn disable_form(viewer: &Viewer) -> Form {
    let fields = Field::own_password(viewer.caller()).into_iter().chain([Field::code()]).collect();
    Form::new(viewer, text!("two-factor-turn-off"), fields)
        .posting_to("/account/two-factor/off")
        .dangerous()
}
