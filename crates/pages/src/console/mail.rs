use askama::Template;
use doorward_domain::mail::{MailStatus, QueuedMail};
use doorward_domain::roles::Permission;
use doorward_web::{path_parameter, uuid};
use serde_json::json;
use uuid::Uuid;

use super::pager::Pager;
use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form};
use crate::layout::{Html, done, when};

path_parameter!(pub(super) MailId(Uuid), "mail_id", json!({"type": "string"}), uuid);

#[derive(Template)]
#[template(path = "console/mail.html")]
struct MailPage {
    filter: Form,
    mails: Vec<QueuedMail>,
    pager: Pager,
    can_retry: bool,
    token: String,
}

pub(super) async fn list(viewer: Viewer) -> Html {
    let (status, window) = (MailStatus::named(viewer.query.get("status")), Pager::window(&viewer));
    let page = viewer.run(move |d, caller| d.mail_queue(caller, status, window)).await?;
    let statuses = MailStatus::ALL.iter().map(|status| (status.name(), status.name()));
    let body = MailPage {
        filter: Form::filter(
            &viewer,
            vec![Field::select("status", "Status", [("", "Any")].into_iter().chain(statuses))],
        ),
        pager: Pager::new(&viewer, &page),
        mails: page.items,
        can_retry: viewer.caller().may(Permission::UsersWrite),
        token: viewer.form_token(),
    };
    viewer.page("Mail", &body)
}

pub(super) async fn retry(viewer: Viewer, MailId(id): MailId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.retry_mail(caller, id)).await?;
    done("/console/mail", "queued")
}
