//! The step of signing in at which someone who must have a second factor sets one up.

use doorward_domain::parse_fields;
use doorward_domain::second_factor::OneTimeCode;
use doorward_texts::{Text, text};
use doorward_web::{Route, cookies};

use crate::authenticator::{recovery_codes_page, scan_page};
use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedToSignIn, Viewer};
use crate::form::{Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::links::CHANGE_PAGE;
use crate::navigation::{Link, path_with};
use crate::notices::Notice;
use crate::{authenticator, destination, email_change};

pub(crate) const CONFIRM: &str = "/enrol/confirm";
const HEADING: Text = text!("required-heading");

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [
        Route::get("/enrol", show),
        Route::post("/enrol", begin),
        Route::post(CONFIRM, confirm),
        Route::post("/enrol/email", correct_address),
    ];
    routes.map(|route| route.under(area)).into()
}

/// The first page, which leads on to `next`.
pub(crate) fn path(browser: &Browser, next: &str) -> String {
    // Enrolling takes a confirmed e-mail address, so that page must come first.
    let area = browser.app.config.sign_in_area().unwrap_or_default();
    let confirms_address = |next: &String| next.starts_with(&format!("{area}{CHANGE_PAGE}?"));
    destination::allowed(browser, next)
        .filter(confirms_address)
        .unwrap_or_else(|| step_path(browser, "", next))
}

/// Where one of this step's forms posts to. Each passes `next` on in its query.
fn action(viewer: &Viewer, step: &str) -> String {
    step_path(viewer, step, viewer.query.get("next"))
}

fn step_path(browser: &Browser, step: &str, next: &str) -> String {
    let area = browser.app.config.sign_in_area().unwrap_or_default();
    path_with(&format!("{area}/enrol{step}"), &[("next", next)])
}

fn onward(viewer: &Viewer) -> String {
    destination::onward(viewer, viewer.query.get("next"))
}

async fn show(MaybeEnrolling(viewer): MaybeEnrolling) -> Html {
    if !viewer.caller().is_enrolling() {
        return Ok(redirect(&onward(&viewer)));
    }
    let account = viewer.caller().own_account()?;
    match &account.email {
        Some(email) if !account.email_confirmed => address_page(
            &viewer,
            address_form(&viewer).filled(&Values::of([("email", email.as_str())])),
        ),
        _ => {
            let form = Form::new(&viewer, text!("two-factor-set-up"), Vec::new());
            viewer.form_page(
                HEADING,
                Some(text!("required-lead")),
                form.posting_to(&action(&viewer, "")),
            )
        }
    }
}

async fn begin(MaybeEnrolling(viewer): MaybeEnrolling, _: Submitted) -> Html {
    let enrolment = viewer.run(|d, caller| d.begin_required_factor(caller)).await?;
    scan_page(&viewer, &action(&viewer, "/confirm"), &authenticator::values(&enrolment), None)
}

async fn confirm(
    MaybeEnrolling(viewer): MaybeEnrolling,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    if !viewer.caller().is_enrolling() {
        return Ok(redirect(&onward(&viewer)));
    }
    let confirmed = async {
        parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
        let origin = viewer.origin.clone();
        viewer.run(move |d, caller| d.browser_sign_in(&origin).enrol(caller, &otp)).await
    };
    match confirmed.await {
        Ok((session, recovery_codes)) => {
            viewer.app.metrics.count_login();
            let next = onward(&viewer);
            // The viewer's sign-out form would be bound to the cookie that this response replaces.
            let browser = viewer.into_browser();
            let mut response = recovery_codes_page(&browser, &recovery_codes, &next)?;
            cookies::set_session(&mut response, &browser.app.config, &session);
            Ok(response)
        }
        Err(failure) => scan_page(&viewer, &action(&viewer, "/confirm"), &values, Some(failure)),
    }
}

async fn correct_address(
    MaybeEnrolling(viewer): MaybeEnrolling,
    Submitted(values): Submitted,
) -> Html {
    match email_change::request(&viewer, &values).await {
        Ok(()) => done(&action(&viewer, ""), Notice::LINK_MAILED),
        Err(failure) => {
            address_page(&viewer, address_form(&viewer).filled(&values).failed(failure)?)
        }
    }
}

fn address_form(viewer: &Viewer) -> Form {
    email_change::form(viewer, text!("field-email")).posting_to(&action(viewer, "/email"))
}

fn address_page(viewer: &Viewer, form: Form) -> Html {
    let lead = Some(text!("required-confirm-first"));
    let links = vec![Link::new(action(viewer, ""), text!("required-confirmed"))];
    viewer.simple_page(HEADING, &Simple { lead, form: Some(form), links, ..Simple::default() })
}
