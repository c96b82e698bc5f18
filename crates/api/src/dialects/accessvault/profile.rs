use doorward_domain::access::Caller;
use doorward_domain::accounts::{Account, Target};
use doorward_domain::parse_fields;
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_web::{App, Json, JsonBody, Message, Outcome};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fields::{AccessvaultFields, deleted, renaming, strong_password};

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultProfile {
    user_id: i64,
    #[serde(flatten)]
    fields: AccessvaultFields,
}

impl From<&Account> for AccessvaultProfile {
    fn from(account: &Account) -> Self {
        Self { user_id: account.id.0, fields: account.into() }
    }
}

pub(super) async fn get(caller: Caller) -> Outcome<Json<AccessvaultProfile>> {
    Ok(Json(caller.own_account()?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultProfileUpdate {
    name: Option<String>,
    username: Option<String>,
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<AccessvaultProfileUpdate>,
) -> Outcome<Json<AccessvaultProfile>> {
    let changes = renaming(&body.name, &body.username)?;
    Ok(Json((&app.update_account(caller, Target::Own, changes).await?).into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultPasswordChange {
    old_password: String,
    new_password: String,
    confirm_password: String,
}

pub(super) async fn change_password(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<AccessvaultPasswordChange>,
) -> Outcome<Json<Message>> {
    parse_fields! {
        old_password = PasswordAttempt::parse(&body.old_password),
        new_password = strong_password(&body.new_password),
        confirm_password = Password::confirm(&body.new_password, &body.confirm_password),
    }
    app.run_hashing(move |d| d.change_password(&caller, old_password, new_password)).await?;
    Ok(Json::message("Password updated successfully"))
}

pub(super) async fn deactivate(app: App, caller: Caller) -> Outcome<Json<Message>> {
    app.run(move |d| d.disable_own_account(&caller)).await?;
    Ok(Json::message("Account deactivated successfully"))
}

pub(super) async fn delete(app: App, caller: Caller) -> Outcome<Json<Message>> {
    let account = app.run(move |d| d.delete_account(&caller, &Target::Own)).await?;
    Ok(Json::message(deleted("Account", &account)))
}
