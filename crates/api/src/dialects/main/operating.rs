//! What is wrong with the installation, and the mail that has not arrived.

use doorward_domain::access::Caller;
use doorward_domain::mail::MailStatus;
use doorward_domain::{Problem, optional};
use doorward_web::{
    App, Failure, Findings, Json, Listed, MailId, MailInfo, Message, Outcome, Query,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::paging::{ByHundreds, Paging};

pub(super) async fn findings(app: App, caller: Caller) -> Outcome<Json<Findings>> {
    Ok(Json(app.findings(caller).await?.into()))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct MailCriteria {
    /// `queued`, `sent`, `failed` or `cancelled`.
    status: Option<String>,
}

pub(super) async fn list_mail(
    app: App,
    caller: Caller,
    Query(criteria): Query<MailCriteria>,
    Paging(window): ByHundreds,
) -> Outcome<Listed<MailInfo>> {
    let status = optional(&criteria.status, |name| {
        MailStatus::named(name).ok_or(Problem::rule("use queued, sent, failed or cancelled"))
    });
    let status = status.map_err(|problem| Failure::in_query(problem.at("status")))?;
    Ok(Listed(
        app.run(move |d| d.mail_backlog().queue(&caller, status, window))
            .await?
            .map(MailInfo::from),
    ))
}

pub(super) async fn retry_mail(
    app: App,
    caller: Caller,
    MailId(id): MailId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.retry_mail(&caller, id)).await?;
    Ok(Json::message("Mail queued again"))
}

#[derive(Serialize, ToSchema)]
pub(super) struct MailRetried {
    /// At most 500 at a time.
    queued: u32,
}

pub(super) async fn retry_failed_mail(app: App, caller: Caller) -> Outcome<Json<MailRetried>> {
    let queued = app.run(move |d| d.mail_backlog().retry_failed(&caller)).await?;
    Ok(Json(MailRetried { queued }))
}
