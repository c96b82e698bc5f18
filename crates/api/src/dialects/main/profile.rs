use doorward_domain::access::Caller;
use doorward_domain::accounts::{Email, Target};
use doorward_domain::parse_fields;
use doorward_domain::passwords::Password;
use doorward_web::{App, Json, JsonBody, MaybeEnrolling, Message, Outcome};
use serde::Deserialize;
use utoipa::ToSchema;

use super::user::{ProfileFields, User};
use super::ways_in::{FactorProof, password_or_blank};

pub(super) async fn get(caller: Caller) -> Outcome<Json<User>> {
    Ok(Json(caller.own_account()?.into()))
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<ProfileFields>,
) -> Outcome<Json<User>> {
    Ok(Json(app.update_account(caller, Target::Own, body.into_changes()?).await?.into()))
}

pub(super) async fn delete(app: App, caller: Caller) -> Outcome<Json<Message>> {
    app.run(move |d| d.delete_account(&caller, &Target::Own)).await?;
    Ok(Json::message("Account deleted successfully"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct PasswordChange {
    /// Required, unless the account has none.
    current_password: Option<String>,
    new_password: String,
}

pub(super) async fn change_password(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<PasswordChange>,
    JsonBody(proof): JsonBody<FactorProof>,
) -> Outcome<Json<Message>> {
    parse_fields! {
        current_password = password_or_blank(&caller, &body.current_password),
        new_password = Password::parse(&body.new_password),
    }
    let caller = proof.added_to(&app, caller).await?;
    app.run_hashing(move |d| d.change_password(&caller, current_password, new_password)).await?;
    Ok(Json::message("Password changed successfully"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct EmailChange {
    email: String,
    /// Required, unless the account has none.
    current_password: Option<String>,
}

pub(super) async fn change_email(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
    JsonBody(body): JsonBody<EmailChange>,
    JsonBody(proof): JsonBody<FactorProof>,
) -> Outcome<Json<Message>> {
    parse_fields! {
        email = Email::parse(&body.email),
        current_password = password_or_blank(&caller, &body.current_password),
    }
    let caller = proof.added_to(&app, caller).await?;
    app.run_hashing(move |d| d.request_address_change(&caller, email, &current_password)).await?;
    Ok(Json::message("The address changes once you use the link that was sent to it"))
}
