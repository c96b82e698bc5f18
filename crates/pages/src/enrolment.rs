//! The step of signing in at which someone who must have a second factor sets one up.

use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{Error, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Failure, Outcome, Route, cookies};

use crate::authenticator::{WayOn, recovery_codes_page, scan_page};
use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedToSignIn, Viewer};
use crate::form::{Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::links::CHANGE_PAGE;
use crate::navigation::Link;
use crate::notices::Notice;
use crate::{authenticator, email_change, new_passkey};

pub(crate) const CONFIRM: &str = "/enrol/confirm";
const HEADING: Text = text!("required-heading");

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [
        Route::get("/enrol", show),
        Route::post("/enrol", begin_or_confirm),
        Route::post(CONFIRM, confirm),
        Route::post("/enrol/email", correct_address),
    ];
    routes.map(|route| route.under(area)).into()
}

/// The first page, which leads on to the browser's destination.
pub(crate) fn path(browser: &Browser) -> String {
    // Enrolling takes a confirmed e-mail address, so that page must come first.
    let area = browser.app.config.sign_in_area().unwrap_or_default();
    browser.destination_at(&format!("{area}{CHANGE_PAGE}")).unwrap_or_else(|| action(browser, ""))
}

/// Where one of this step's forms posts to.
fn action(browser: &Browser, step: &str) -> String {
    browser.step(&format!("/enrol{step}"))
}

async fn go_on(viewer: &Viewer) -> Html {
    Ok(redirect(&viewer.onward().await?.or_start(viewer)))
}

async fn show(MaybeEnrolling(viewer): MaybeEnrolling) -> Html {
    if !viewer.caller().is_enrolling() {
        return go_on(&viewer).await;
    }
    let account = viewer.caller().own_account()?;
    match &account.email {
        Some(email) if !account.email_confirmed => address_page(
            &viewer,
            address_form(&viewer).filled(&Values::of([("email", email.as_str())])),
        ),
        _ => {
            let may_add =
                viewer.run(|d, caller| Ok(d.ways_in().check_may_add(caller).is_ok())).await?;
            let form = Form::new(&viewer, text!("two-factor-set-up"), Vec::new());
            let body = Simple {
                lead: Some(text!("required-lead")),
                form: Some(form.posting_to(&action(&viewer, "")).keeping_fragment()),
                links: Vec::from_iter(new_passkey::instead(&viewer).filter(|_| may_add)),
                ..Simple::default()
            };
            viewer.simple_page(HEADING, &body)
        }
    }
}

/// On the way to a destination, a browser posts both steps to the page's own URL.
async fn begin_or_confirm(
    viewer: Outcome<MaybeEnrolling>,
    browser: Browser,
    form: SubmittedToSignIn,
) -> Html {
    match viewer {
        Ok(viewer) if form.0.has("otp") => confirm(viewer, form).await,
        Ok(MaybeEnrolling(viewer)) => begin(viewer).await,
        // A double click ends here, once the first has turned the factor on.
        Err(Failure::Domain(Error::Rejected(_))) if form.0.has("otp") => {
            done(&browser.step("/sign-in"), Notice::ENROLMENT_OVER)
        }
        Err(failure) => Err(failure),
    }
}

async fn begin(viewer: Viewer) -> Html {
    let enrolment = viewer.run(|d, caller| d.begin_required_factor(caller)).await?;
    scan_page(&viewer, &action(&viewer, "/confirm"), &authenticator::values(&enrolment), None)
}

async fn confirm(
    MaybeEnrolling(viewer): MaybeEnrolling,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    if !viewer.caller().is_enrolling() {
        return go_on(&viewer).await;
    }
    let again = action(&viewer, "/confirm");
    turn_on(viewer, &values, &again).await
}

/// Takes the first code of a new authenticator, and signs in with it. A wrong one goes to `again`.
pub(crate) async fn turn_on(viewer: Viewer, values: &Values, again: &str) -> Html {
    let onward = viewer.onward().await?;
    let confirmed = async {
        parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
        let origin = viewer.origin.clone();
        viewer.run(move |d, caller| d.browser_sign_in(&origin).enrol(caller, &otp)).await
    };
    let (session, recovery_codes) = match confirmed.await {
        Ok(enrolled) => enrolled,
        Err(failure) => return scan_page(&viewer, again, values, Some(failure)),
    };
    viewer.app.metrics.count_login();
    // The viewer's sign-out form would be bound to the cookie that this response replaces.
    let browser = viewer.into_browser();
    let next = onward.or_start(&browser);
    let has_own_page = browser.is_on_the_way() && !browser.path.ends_with(CONFIRM);
    let way_on = if has_own_page { WayOn::Again(browser.next()) } else { WayOn::Link(&next) };
    let mut response =
        recovery_codes_page(&browser, text!("recovery-on"), &recovery_codes, way_on)?;
    cookies::set_session(&mut response, &browser.app.config, &session);
    Ok(response)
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
