use chrono::{DateTime, Utc};
use doorward_domain::access::{Caller, Origin};
use doorward_domain::accounts::Email;
use doorward_domain::internal::{ListOutcome, ListedInvitation, Pasted, Skipped};
use doorward_domain::passwords::Password;
use doorward_domain::roles::RoleChoice;
use doorward_domain::{Doorward, Problem, parse_fields};
use doorward_web::{App, Created, InvitationId, Json, JsonBody, Listed, Message, Outcome, Report};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::paging::{ByHundreds, Paging};
use super::user::{ProfileFields, User, named_roles};

#[derive(Serialize, ToSchema)]
pub(super) struct InvitationInfo {
    id: Uuid,
    email: String,
    roles: Vec<String>,
    /// `pending`, `expired`, or `void` if its inviter could no longer send it or its address has an account.
    status: &'static str,
    /// `null` for the command line.
    invited_by: Option<String>,
    sent_at: DateTime<Utc>,
    expires_at: DateTime<Utc>,
    /// `queued`, `sent`, `failed` or `cancelled`.
    mail_status: &'static str,
    mail_error: Option<String>,
}

impl From<ListedInvitation> for InvitationInfo {
    fn from(ListedInvitation { invitation, invited_by, standing }: ListedInvitation) -> Self {
        Self {
            id: invitation.id,
            email: invitation.email.to_string(),
            roles: invitation.role_names().into_iter().map(String::from).collect(),
            status: standing.name(),
            invited_by,
            sent_at: invitation.delivery.queued_at,
            expires_at: invitation.expires_at,
            mail_status: invitation.delivery.status.name(),
            mail_error: invitation.delivery.error().map(String::from),
        }
    }
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Paging(window): ByHundreds,
) -> Outcome<Listed<InvitationInfo>> {
    let page = app.run(move |d| d.invitations().list(&caller, window)).await?;
    Ok(Listed(page.map(InvitationInfo::from)))
}

fn all_roles(list: Option<Vec<String>>, single: Option<String>) -> Result<RoleChoice, Problem> {
    named_roles(&Vec::from_iter(list.into_iter().flatten().chain(single)))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct NewInvitation {
    email: String,
    /// Names. Without any, the role is `user`.
    roles: Option<Vec<String>>,
    /// One more name, for a client that gives a single role as it does for a new user.
    role: Option<String>,
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<NewInvitation>,
) -> Outcome<Created<InvitationInfo>> {
    parse_fields! {
        email = Email::parse(&body.email),
        roles = all_roles(body.roles, body.role),
    }
    Ok(Created(app.run(move |d| d.invitations().invite(&caller, &email, &roles)).await??.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct NewInvitations {
    /// At most 200 e-mail addresses in all. An item may be a whole pasted list.
    emails: Vec<String>,
    /// Names. Without any, the role is `user`.
    roles: Option<Vec<String>>,
    /// One more name, for a client that gives a single role as it does for a new user.
    role: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct InvitationResults {
    invited: Vec<InvitationInfo>,
    skipped: Vec<SkippedEntry>,
}

#[derive(Serialize, ToSchema)]
struct SkippedEntry {
    /// As it was written.
    entry: String,
    /// The code that inviting it alone would have failed with.
    code: &'static str,
    message: String,
}

impl From<(String, Skipped)> for SkippedEntry {
    fn from((entry, reason): (String, Skipped)) -> Self {
        let message = reason.to_string();
        Self { entry, code: Report::of(&reason.into()).code, message }
    }
}

pub(super) async fn create_many(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<NewInvitations>,
) -> Outcome<Json<InvitationResults>> {
    parse_fields! {
        emails = Pasted::list(&body.emails.join("\n")),
        roles = all_roles(body.roles, body.role),
    }
    let ListOutcome { invited, skipped } =
        app.run(move |d| d.invitations().invite_all(&caller, emails, &roles)).await?;
    Ok(Json(InvitationResults {
        invited: invited.into_iter().map(Into::into).collect(),
        skipped: skipped.into_iter().map(Into::into).collect(),
    }))
}

pub(super) async fn resend(
    app: App,
    caller: Caller,
    InvitationId(id): InvitationId,
) -> Outcome<Json<InvitationInfo>> {
    Ok(Json(app.run(move |d| d.invitations().resend(&caller, id)).await??.into()))
}

pub(super) async fn withdraw(
    app: App,
    caller: Caller,
    InvitationId(id): InvitationId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.invitations().withdraw(&caller, id)).await??;
    Ok(Json::message("Invitation withdrawn"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct Acceptance {
    /// The `code` in the mailed link.
    token: String,
    password: String,
}

pub(super) async fn accept(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<Acceptance>,
    JsonBody(profile): JsonBody<ProfileFields>,
) -> Outcome<Created<User>> {
    parse_fields!(password = Password::parse(&body.password));
    let identity = profile.into_changes()?.into();
    let accept =
        move |d: &Doorward| d.invitations().accept(&origin, &body.token, identity, &password);
    Ok(Created(app.run_hashing(accept).await??.into()))
}
