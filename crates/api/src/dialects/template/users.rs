//! Changing users.

use doorward_domain::access::Caller;
use doorward_domain::accounts::{AccountChanges, Email, PersonName, Target};
use doorward_domain::internal::Statement;
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::roles::{BuiltInRole, RoleChoice};
use doorward_domain::{optional, parse_fields};
use doorward_web::{App, Json, JsonBody, NoContent, Outcome, UserId};
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::views::TemplateProfile;
use crate::dialects::sent_back::withdrawals;

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateEdit {
    email: Option<String>,
    /// Empty keeps the old one.
    password: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
    /// Needed for one's own address or password if another dialect opened the session.
    current_password: Option<String>,
    #[serde(default)]
    #[schema(ignore)]
    role: Value,
    #[serde(default)]
    #[schema(ignore)]
    banned: Value,
}

pub(super) async fn edit(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<TemplateEdit>,
) -> Outcome<Json<TemplateProfile>> {
    parse_fields! {
        email = optional(&body.email, Email::parse),
        password = optional(&body.password.filter(|text| !text.is_empty()), Password::parse),
        first_name = optional(&body.first_name, PersonName::parse_required),
        last_name = optional(&body.last_name, PersonName::parse_required),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
    }
    let changes = AccountChanges {
        email,
        password,
        first_name,
        last_name,
        current_password,
        ..Default::default()
    };
    let target = caller.target(id);
    let is_other = target != Target::Own;
    let shown = withdrawals([
        ("role", (is_other && body.role == "user").then_some(Statement::NoAdmin)),
        ("banned", (is_other && body.banned == true).then_some(Statement::Active(false))),
    ]);
    Ok(Json((&app.edit_account(caller, target, changes, shown).await?).into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplatePassword {
    password: String,
    /// Needed for one's own password if another dialect opened the session.
    current_password: Option<String>,
}

pub(super) async fn change_password(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<TemplatePassword>,
) -> Outcome<NoContent> {
    parse_fields! {
        password = Password::parse(&body.password).map(Some),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
    }
    let target = caller.target(id);
    app.update_account(
        caller,
        target,
        AccountChanges { password, current_password, ..Default::default() },
    )
    .await?;
    Ok(NoContent)
}

pub(super) async fn make_admin(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    let roles = Some(RoleChoice::Single {
        role: BuiltInRole::Admin.into(),
        known: BuiltInRole::USER_OR_ADMIN,
    });
    app.update_account(caller, id.into(), AccountChanges { roles, ..Default::default() }).await?;
    Ok(NoContent)
}

pub(super) async fn ban(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.set_banned(&caller, &id, true)).await?;
    Ok(NoContent)
}

pub(super) async fn unban(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.set_banned(&caller, &id, false)).await?;
    Ok(NoContent)
}

pub(super) async fn delete(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.delete_account(&caller, &Target::Named(id))).await?;
    Ok(NoContent)
}
