//! Approving a device by the code that it shows.

use actix_web::http::StatusCode;
use doorward_domain::internal::{Choice, DeviceStep};
use doorward_texts::{Text, text};
use doorward_web::path_with;

use super::consent::{self, choice_in};
use crate::browser::{Browser, Submitted, Viewer};
use crate::form::{Field, Form};
use crate::layout::{DEVICE_PAGE, Html, Simple, redirect};
use crate::navigation::Link;

const CODE: &str = "user_code";

pub(super) async fn receive(browser: Browser) -> Html {
    Ok(redirect(&page_for(&browser, browser.query.get(CODE))))
}

pub(super) async fn show(viewer: Viewer) -> Html {
    advance(&viewer, Choice::NotAsked).await
}

/// A typed code goes into the page's URL, so that it outlasts a step-up or a change of account.
pub(super) async fn answer(viewer: Viewer, Submitted(form): Submitted) -> Html {
    match form.filled(CODE) {
        Some(typed) => Ok(redirect(&page_for(&viewer, &typed))),
        None => advance(&viewer, choice_in(&form)).await,
    }
}

async fn advance(viewer: &Viewer, choice: Choice) -> Html {
    let Some(typed) = viewer.query.filled(CODE) else {
        return code_page(viewer, code_form(viewer));
    };
    let caller = viewer.caller().clone();
    let outcome = viewer.app.provide(move |it| it.answer_device(&caller, &typed, choice)).await;
    let step = match outcome {
        Err(failure) => return code_page(viewer, code_form(viewer).failed(failure)?),
        Ok(step) => step,
    };
    let say = |heading: Text, lead| {
        viewer.simple_page(heading, &Simple { lead: Some(lead), ..Simple::default() })
    };
    match step {
        DeviceStep::Unknown => {
            code_page(viewer, code_form(viewer).blaming(CODE, text!("device-unknown")))
        }
        DeviceStep::SecondFactor => Ok(redirect(&viewer.by_way_of("/step-up", &[]))),
        DeviceStep::Ask(code, proposal) => consent::page(viewer, &proposal, Some(&code)),
        DeviceStep::Approved(name) => say(
            text!("device-approved-heading"),
            text!("device-approved", application = name.as_str()),
        ),
        DeviceStep::Declined => say(text!("device-declined-heading"), text!("device-declined")),
        DeviceStep::Refused(name) => {
            let account = viewer.caller().own_account()?;
            let switch = viewer.by_way_of("/sign-in", &[("switch", "true")]);
            let body = Simple {
                lead: Some(text!(
                    "refusal-lead-at",
                    name = account.label(),
                    application = name.as_str()
                )),
                links: vec![Link::new(switch, text!("switch-account"))],
                ..Simple::default()
            };
            viewer.page_with_status(StatusCode::FORBIDDEN, text!("refusal-heading"), &body)
        }
    }
}

/// A code is short, so what is longer than any way of typing one is cut.
fn page_for(browser: &Browser, typed: &str) -> String {
    let typed = String::from_iter(typed.chars().take(40));
    path_with(&browser.in_area(DEVICE_PAGE), &[(CODE, &typed)])
}

fn code_form(viewer: &Viewer) -> Form {
    let field = Field::text(CODE, text!("device-code"), "off");
    Form::new(viewer, text!("provider-continue"), vec![field]).filled(&viewer.query)
}

fn code_page(viewer: &Viewer, form: Form) -> Html {
    viewer.form_page(text!("device-heading"), Some(text!("device-lead")), form)
}
