//! An application as a client of the provider: what to paste into it, and its logout notices.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::internal::{Application, ApplicationRef, ClientSecret, LogoutNotice, Overlap};
use doorward_domain::mail::MailStatus;
use doorward_domain::{Problem, Window, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::provider::paths;
use doorward_web::{ApplicationId, Outcome};

use super::LIST;
use super::client_fields::short_name;
use crate::browser::{Submitted, Viewer};
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::{Html, done, when};
use crate::notices::Notice;

const NOTICES_SHOWN: u32 = 10;

#[derive(Template)]
#[template(path = "console/client.html")]
pub(super) struct ClientSection<'a> {
    application: &'a Application,
    issuer: &'a str,
    secret: Text,
    notices: Vec<LogoutNotice>,
    can_write: bool,
    token: String,
}

impl HtmlSafe for ClientSection<'_> {}

impl<'a> ClientSection<'a> {
    pub(super) async fn of(
        viewer: &'a Viewer,
        application: &'a Application,
        can_write: bool,
    ) -> Outcome<Self> {
        let client = &application.client;
        let secret = match client.secrets.overlap_ends(viewer.app.doorward.now()) {
            _ if client.public => text!("client-secret-public"),
            _ if client.lacks_secret() => text!("value-none"),
            Some(end) => text!("client-secret-overlap", end = when(&end).as_str()),
            None => text!("client-secret-hidden"),
        };
        let which = ApplicationRef::Id(application.id);
        let newest = Window::batch(None, NOTICES_SHOWN);
        let notices =
            viewer.run(move |d, caller| d.logout_notices().of_application(caller, &which, newest));
        Ok(Self {
            application,
            issuer: &viewer.app.config.base_url,
            secret,
            notices: notices.await??.items,
            can_write,
            token: viewer.form_token(),
        })
    }
}

#[derive(Template)]
#[template(path = "console/client_values.html")]
struct ValuesPage<'a> {
    application: &'a Application,
    issuer: &'a str,
    secret: &'a ClientSecret,
}

pub(super) fn values_page(
    viewer: &Viewer,
    application: &Application,
    secret: &ClientSecret,
) -> Html {
    let body = ValuesPage { application, issuer: &viewer.app.config.base_url, secret };
    viewer.page(text!("client-paste-heading", application = application.name.as_str()), &body)
}

pub(super) async fn ask_new_secret(viewer: Viewer, ApplicationId(which): ApplicationId) -> Html {
    let application =
        viewer.run(move |d, caller| d.applications().alterable(caller, &which)).await??;
    viewer.expect_recent_proof()?;
    let overlaps = [
        (Overlap::USUAL_SECONDS, text!("client-overlap-day")),
        (7 * Overlap::USUAL_SECONDS, text!("client-overlap-week")),
        (0, text!("client-overlap-none")),
    ];
    let choices = overlaps.map(|(seconds, label)| (seconds.to_string(), label));
    let field = Field::select("overlap_seconds", text!("client-overlap"), choices);
    let form = Form::new(&viewer, text!("client-new-secret"), vec![field])
        .cancel_to(&format!("{LIST}/{}", application.id));
    let lead = text!("client-new-secret-lead", application = application.name.as_str());
    viewer.form_page(text!("client-new-secret"), Some(lead), form)
}

pub(super) async fn replace_secret(
    viewer: Viewer,
    ApplicationId(which): ApplicationId,
    Submitted(values): Submitted,
) -> Html {
    let seconds = values.get("overlap_seconds").parse().map_err(|_| Problem::Missing);
    parse_fields!(overlap_seconds = seconds.and_then(Overlap::of_seconds));
    let (application, secret) = viewer
        .run(move |d, caller| d.applications().replace_secret(caller, &which, overlap_seconds))
        .await??;
    values_page(&viewer, &application, &secret)
}

pub(super) async fn retry_notices(
    viewer: Viewer,
    ApplicationId(which): ApplicationId,
    _: Submitted,
) -> Html {
    let back = viewer.path.trim_end_matches("/retry-notices");
    viewer.run(move |d, caller| d.logout_notices().send_failed_again(caller, &which)).await??;
    done(back, Notice::NOTICES_QUEUED)
}
