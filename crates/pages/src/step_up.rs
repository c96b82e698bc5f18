//! The page at which someone who is signed in proves a second factor, or enrols one, because an
//! application or a sensitive act asks for it. Its forms all post to the page's own URL.

use doorward_domain::accounts::Target;
use doorward_domain::internal::WayInRefusal;
use doorward_domain::optional;
use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::Cookies;
use doorward_texts::{Text, text};
use doorward_web::{Failure, Json, Outcome, PasskeyPrompt, Route, cookies, next};

use crate::authenticator::scan_page;
use crate::browser::{Browser, Submitted, Viewer};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::passkey_form::{PasskeyForm, answer_in};
use crate::sending_on::send_on;
use crate::{authenticator, enrolment, new_passkey};

const PAGE: &str = "/step-up";
const PASSKEY_OPTIONS: &str = "/step-up/passkey-options";
const AGAIN: &str = "again";

pub(crate) fn routes(area: &str) -> Vec<Route> {
    [
        Route::get(PAGE, show),
        Route::post(PAGE, submit),
        Route::post(PASSKEY_OPTIONS, passkey_prompt),
    ]
    .map(|route| route.under(area))
    .into()
}

/// This page, for a sensitive act at `next`, for which a factor that was proved long ago is not enough.
pub(crate) fn again(browser: &Browser, next: &str) -> String {
    next::passing_on(&browser.in_area(PAGE), next, &[(AGAIN, "true")])
}

fn has_proved_enough(viewer: &Viewer) -> bool {
    let caller = viewer.caller();
    caller.has_two_factors()
        && (!viewer.query.has(AGAIN) || caller.has_just_proved_factor(viewer.app.doorward.now()))
}

async fn show(viewer: Viewer) -> Html {
    if has_proved_enough(&viewer) {
        return send_on(&viewer, &viewer.onward().await?.or_start(&viewer));
    }
    page(&viewer, None).await
}

async fn submit(browser: Browser, viewer: Option<Viewer>, form: Outcome<Submitted>) -> Html {
    let Some(viewer) = viewer else {
        let sign_in = browser.step("/sign-in");
        // The form came twice, and the browser dropped the first answer with its new session.
        let was_enrolling = form.is_ok_and(|Submitted(values)| values.has("secret"));
        return if was_enrolling {
            done(&sign_in, Notice::ENROLMENT_OVER)
        } else {
            Ok(redirect(&sign_in))
        };
    };
    // Another tab, or a first click, has replaced the session that this form was bound to.
    if has_proved_enough(&viewer) {
        return show(viewer).await;
    }
    let Submitted(values) = form?;
    if values.has("secret") {
        let again = viewer.step(PAGE);
        return enrolment::turn_on(viewer, &values, &again).await;
    }
    let outcome = if values.has("otp") || values.has("credential") {
        prove(&viewer, &values).await
    } else {
        begin(&viewer, &values).await
    };
    match outcome {
        Err(failure) => page(&viewer, Some(failure)).await,
        response => response,
    }
}

async fn prove(viewer: &Viewer, values: &Values) -> Html {
    let mut response = redirect(&viewer.onward().await?.or_start(viewer));
    let session = if values.has("credential") {
        by_passkey(viewer, values).await
    } else {
        by_code(viewer, values).await
    }?;
    cookies::set_session(&mut response, &viewer.app.config, &session);
    Ok(response)
}

async fn by_code(viewer: &Viewer, values: &Values) -> Outcome<Cookies> {
    parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
    let origin = viewer.origin.clone();
    viewer.run(move |d, caller| d.browser_sign_in(&origin).step_up(caller, &otp)).await
}

async fn by_passkey(viewer: &Viewer, values: &Values) -> Outcome<Cookies> {
    let (flow, credential) = answer_in(values).ok_or(WayInRefusal::RequestOver)?;
    let caller = viewer.caller().clone();
    viewer.app.with_passkeys(move |it| it.step_up(&caller, &flow, &credential)).await
}

async fn passkey_prompt(viewer: Viewer, _: Submitted) -> Outcome<Json<PasskeyPrompt>> {
    let caller = viewer.caller().clone();
    Ok(Json(viewer.app.with_passkeys(move |it| it.begin_step_up(&caller)).await?.into()))
}

async fn begin(viewer: &Viewer, values: &Values) -> Html {
    // An account without a password leaves it blank.
    let blank = viewer.caller().own_account()?.password.is_none().then(String::new);
    parse_fields!(
        current_password =
            optional(&values.filled("current_password").or(blank), PasswordAttempt::parse)
    );
    let origin = viewer.origin.clone();
    let enrolment = viewer
        .run_hashing(move |d, caller| {
            d.browser_sign_in(&origin).begin_enrolment(caller, current_password.as_ref())
        })
        .await?;
    scan_page(viewer, &viewer.step(PAGE), &authenticator::values(&enrolment), None)
}

async fn page(viewer: &Viewer, failure: Option<Failure>) -> Html {
    let application = match viewer.onward().await?.application {
        Some(name) => Text::verbatim(name),
        None => text!("step-up-this-page"),
    };
    let ways = viewer.run(|d, caller| d.ways_in().of(caller, &Target::Own)).await?;
    let has_passkey = !ways.passkeys.is_empty();
    let has_only_passkeys = has_passkey && !ways.has_authenticator;
    let mut links = vec![Link::new(switch_path(viewer), text!("switch-account"))];
    let (heading, lead, button, field) = if has_only_passkeys {
        (
            text!("sign-in-passkey-heading"),
            text!("step-up-passkey-lead", application = application),
            text!("step-up-button"),
            Some(Field::recovery_code()),
        )
    } else if ways.has_two_factor_login {
        (
            text!("sign-in-code-heading"),
            text!("step-up-lead", application = application),
            text!("step-up-button"),
            Some(Field::code()),
        )
    } else {
        links.splice(..0, new_passkey::instead(viewer).filter(|_| ways.bound_to.is_none()));
        let asks_password = !viewer.caller().has_just_signed_in(viewer.app.doorward.now());
        let password = Field::own_password(viewer.caller()).filter(|_| asks_password);
        (
            text!("required-heading"),
            text!("step-up-enrol-lead", application = application),
            text!("two-factor-set-up"),
            password,
        )
    };

    let action =
        if viewer.query.has(AGAIN) { again(viewer, viewer.next()) } else { viewer.step(PAGE) };
    let form = Form::new(viewer, button, Vec::from_iter(field))
        .posting_to(&action)
        .keeping_fragment()
        .after(failure)?;
    let passkey =
        PasskeyForm::new(viewer, text!("passkey-use"), &action, &viewer.in_area(PASSKEY_OPTIONS));
    let passkey = passkey.filter(|_| has_passkey).map(|mut passkey| {
        passkey.is_main = has_only_passkeys;
        passkey.keeps_fragment = true;
        passkey
    });
    viewer.simple_page(
        heading,
        &Simple { lead: Some(lead), form: Some(form), passkey, links, ..Simple::default() },
    )
}

fn switch_path(viewer: &Viewer) -> String {
    let others = [("app", viewer.query.get("app")), ("switch", "true")];
    next::passing_on(&viewer.app.config.sign_in_path(None), viewer.next(), &others)
}
