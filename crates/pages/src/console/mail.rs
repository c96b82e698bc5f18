use askama::Template;
use doorward_domain::internal::{ListedMail, Message};
use doorward_domain::mail::MailStatus;
use doorward_domain::roles::Permission;
use doorward_texts::text;
use doorward_web::MailId;

use crate::browser::{Submitted, Viewer};
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::{Html, done, when};
use crate::notices::Notice;
use crate::pager::Pager;

#[derive(Template)]
#[template(path = "console/mail.html")]
struct MailPage {
    filter: Form,
    mails: Vec<ListedMail>,
    pager: Pager,
    can_retry: bool,
    token: String,
}

impl MailPage {
    fn offers_retrying_all(&self) -> bool {
        self.can_retry && self.mails.iter().any(|listed| listed.mail.status == MailStatus::Failed)
    }
}

pub(super) async fn list(viewer: Viewer) -> Html {
    let status = MailStatus::named(viewer.query.get("status"));
    let window = Pager::window(&viewer);
    let page = viewer.run(move |d, caller| d.mail_backlog().queue(caller, status, window)).await?;
    let statuses = MailStatus::ALL.iter().map(|status| status.name());
    let body = MailPage {
        filter: Form::filter(
            &viewer,
            vec![Field::any_of("status", text!("column-status"), statuses)],
        ),
        pager: Pager::new(&viewer, &page),
        mails: page.items,
        can_retry: viewer.caller().may(Permission::UsersWrite),
        token: viewer.form_token(),
    };
    viewer.page(text!("queue-heading"), &body)
}

pub(super) async fn retry(viewer: Viewer, MailId(id): MailId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.retry_mail(caller, id)).await?;
    done("/console/mail", Notice::MAIL_QUEUED)
}

pub(super) async fn retry_failed(viewer: Viewer, _: Submitted) -> Html {
    viewer.run(|d, caller| d.mail_backlog().retry_failed(caller)).await?;
    done("/console/mail", Notice::MAIL_QUEUED)
}
