//! Adding a passkey, whether by choice or because a second factor is asked for.

use doorward_domain::internal::{AddedPasskey, PasskeyName, PasskeyOptions, WayInRefusal};
use doorward_domain::{Error, parse_fields};
use doorward_texts::text;
use doorward_web::{Failure, Json, Outcome, PasskeyPrompt, Report, Route, cookies};

use crate::authenticator::{WayOn, recovery_codes_page};
use crate::browser::{Browser, MaybeEnrolling, Submitted, Viewer};
use crate::explanations;
use crate::layout::{Html, Simple, redirect};
use crate::navigation::Link;
use crate::passkey_form::{PasskeyForm, answer_in};

pub(crate) const PAGE: &str = "/enrol/passkey";
const OPTIONS: &str = "/enrol/passkey-options";

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [Route::get(PAGE, show), Route::post(PAGE, add), Route::post(OPTIONS, prompt)];
    routes.map(|route| route.under(area)).into()
}

/// For a page that would set up an authenticator app. It keeps the browser's destination.
pub(crate) fn instead(browser: &Browser) -> Option<Link> {
    browser
        .app
        .config
        .passkeys
        .as_ref()
        .map(|_| Link::new(browser.step(PAGE), text!("passkey-instead")))
}

async fn show(MaybeEnrolling(viewer): MaybeEnrolling) -> Html {
    viewer.run(|d, caller| d.ways_in().check_may_add(caller)).await?;
    page(&viewer, "", None)
}

async fn prompt(
    MaybeEnrolling(viewer): MaybeEnrolling,
    _: Submitted,
) -> Outcome<Json<PasskeyPrompt>> {
    Ok(Json(options(&viewer).await?.into()))
}

async fn options(viewer: &Viewer) -> Outcome<PasskeyOptions> {
    let caller = viewer.caller().clone();
    viewer.app.with_passkeys(move |it| it.begin_adding(&caller)).await
}

async fn add(MaybeEnrolling(viewer): MaybeEnrolling, Submitted(values): Submitted) -> Html {
    let added = async {
        parse_fields!(name = PasskeyName::parse_or_default(Some(values.get("name"))));
        let Some((flow, credential)) = answer_in(&values) else {
            return options(&viewer).await.and(Err(WayInRefusal::RequestOver.into()));
        };
        let caller = viewer.caller().clone();
        viewer.app.with_passkeys(move |it| it.add(&caller, &flow, &credential, name)).await
    };
    let AddedPasskey { recovery_codes, cookies: session, .. } = match added.await {
        Ok(added) => added,
        Err(
            failure @ (Failure::WayIn(_)
            | Failure::Invalid(..)
            | Failure::Domain(Error::Refused(_))),
        ) => {
            return page(&viewer, values.get("name"), Some(failure));
        }
        Err(failure) => return Err(failure),
    };
    if viewer.caller().is_enrolling() {
        viewer.app.metrics.count_login();
    }

    // The viewer's sign-out form would be bound to the cookie that this response replaces.
    let browser = viewer.into_browser();
    let next = browser.onward().await?.or_start(&browser);
    let mut response = if recovery_codes.is_empty() {
        redirect(&next)
    } else {
        recovery_codes_page(
            &browser,
            text!("recovery-passkey-added"),
            &recovery_codes,
            WayOn::Link(&next),
        )?
    };
    session.inspect(|session| cookies::set_session(&mut response, &browser.app.config, session));
    Ok(response)
}

fn page(viewer: &Viewer, name: &str, failure: Option<Failure>) -> Html {
    let form = PasskeyForm::new(
        viewer,
        text!("passkey-add"),
        &viewer.step(PAGE),
        &viewer.in_area(OPTIONS),
    );
    let mut form = form.ok_or(WayInRefusal::NoPasskeySite)?;
    form.name = Some(name.into());
    form.is_main = true;

    let back =
        if viewer.caller().is_enrolling() { viewer.step("/enrol") } else { viewer.in_area("") };
    let body = Simple {
        lead: Some(text!("passkey-add-lead")),
        error: failure
            .as_ref()
            .map(|failure| (Report::of(failure).status, explanations::of_failure(failure))),
        passkey: Some(form),
        links: vec![Link::new(back, text!("action-cancel"))],
        ..Simple::default()
    };
    viewer.simple_page(text!("passkey-add"), &body)
}
