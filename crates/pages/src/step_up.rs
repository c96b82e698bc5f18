//! The page at which someone who is signed in proves a second factor, or enrols one, because an
//! application asks for it. Its forms all post to the page's own URL.

use doorward_domain::optional;
use doorward_domain::parse_fields;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_texts::{Text, text};
use doorward_web::{Failure, Outcome, Route, cookies, next};

use crate::authenticator::scan_page;
use crate::browser::{Browser, Submitted, Viewer};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::sending_on::send_on;
use crate::{authenticator, enrolment};

const PAGE: &str = "/step-up";

pub(crate) fn routes(area: &str) -> Vec<Route> {
    [Route::get(PAGE, show), Route::post(PAGE, submit)].map(|route| route.under(area)).into()
}

async fn show(viewer: Viewer) -> Html {
    if viewer.caller().has_two_factors() {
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
    if viewer.caller().has_two_factors() {
        return show(viewer).await;
    }
    let Submitted(values) = form?;
    if values.has("secret") {
        let again = viewer.step(PAGE);
        return enrolment::turn_on(viewer, &values, &again).await;
    }
    let outcome = if values.has("otp") {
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
    parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
    let mut response = redirect(&viewer.onward().await?.or_start(viewer));
    let origin = viewer.origin.clone();
    let session =
        viewer.run(move |d, caller| d.browser_sign_in(&origin).step_up(caller, &otp)).await?;
    cookies::set_session(&mut response, &viewer.app.config, &session);
    Ok(response)
}

async fn begin(viewer: &Viewer, values: &Values) -> Html {
    parse_fields!(
        current_password = optional(&values.filled("current_password"), PasswordAttempt::parse)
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
    let (heading, lead, button, fields) = if viewer.caller().own_account()?.has_second_factor() {
        let lead = text!("step-up-lead", application = application);
        (text!("sign-in-code-heading"), lead, text!("step-up-button"), vec![Field::code()])
    } else {
        let lead = text!("step-up-enrol-lead", application = application);
        let asks_password = !viewer.caller().has_just_signed_in(viewer.app.doorward.now());
        let password = asks_password
            .then(|| Field::current_password("current_password", text!("field-current-password")));
        (text!("required-heading"), lead, text!("two-factor-set-up"), Vec::from_iter(password))
    };
    let mut form =
        Form::new(viewer, button, fields).posting_to(&viewer.step(PAGE)).keeping_fragment();
    if let Some(failure) = failure {
        form = form.failed(failure)?;
    }
    let links = vec![Link::new(switch_path(viewer), text!("switch-account"))];
    viewer.simple_page(
        heading,
        &Simple { lead: Some(lead), form: Some(form), links, ..Simple::default() },
    )
}

fn switch_path(viewer: &Viewer) -> String {
    let others = [("app", viewer.query.get("app")), ("switch", "true")];
    next::passing_on(&viewer.app.config.sign_in_path(None), viewer.next(), &others)
}
