use doorward_domain::access::{Dialect, Origin};
use doorward_domain::accounts::{Email, Identity, LoginName, PersonName};
use doorward_domain::parse_fields;
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Login, SignedIn};
use doorward_web::{
    App, Created, Json, JsonBody, MaybeEnrolling, Message, OpenSignUp, Outcome, Query,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::dialects::confirmation::{PASSWORD_ENDED, confirm};

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateTokens {
    token: String,
    refresh: String,
}

impl From<SignedIn> for TemplateTokens {
    fn from(SignedIn { tokens, .. }: SignedIn) -> Self {
        Self { token: tokens.access.expose().into(), refresh: tokens.refresh.expose().into() }
    }
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateRegistration {
    email: String,
    password: String,
    first_name: String,
    last_name: String,
}

pub(super) async fn register(
    app: App,
    _: OpenSignUp,
    origin: Origin,
    JsonBody(body): JsonBody<TemplateRegistration>,
) -> Outcome<Created<TemplateTokens>> {
    parse_fields! {
        email = Email::parse(&body.email),
        password = Password::parse(&body.password),
        first_name = PersonName::parse_required(&body.first_name),
        last_name = PersonName::parse_required(&body.last_name),
    }
    let identity = Identity { email: Some(email), first_name, last_name, ..Identity::default() };
    let signed_in = app
        .run_hashing(move |d| {
            d.register_and_sign_in(&origin, Dialect::Template, identity, &password)
        })
        .await?;
    Ok(Created(signed_in.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateLogin {
    email: String,
    password: String,
    /// A one-time code or a recovery code, if the account has a second factor.
    otp: Option<String>,
}

pub(super) async fn log_in(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<TemplateLogin>,
) -> Outcome<Json<TemplateTokens>> {
    parse_fields! {
        email = LoginName::parse(&body.email),
        password = PasswordAttempt::parse(&body.password),
        otp = OneTimeCode::parse_optional(body.otp.as_deref()),
    }
    let login = Login { name: email, password, otp };
    Ok(Json(app.log_in(origin, Dialect::Template, login).await?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateRefresh {
    refresh: String,
}

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateToken {
    token: String,
}

pub(super) async fn refresh(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<TemplateRefresh>,
) -> Outcome<Json<TemplateToken>> {
    let tokens = app.refresh(origin, body.refresh).await?;
    Ok(Json(TemplateToken { token: tokens.access.expose().into() }))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Code {
    /// The token from the verification mail.
    #[serde(default)]
    code: String,
}

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateVerified {
    detail: &'static str,
    /// Present if two people had signed up with the address. It says how to get a password.
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    password_reset_required: Option<bool>,
}

pub(super) async fn verify(
    app: App,
    origin: Origin,
    caller: Option<MaybeEnrolling>,
    Query(query): Query<Code>,
) -> Outcome<Json<TemplateVerified>> {
    let password_ended = confirm(&app, origin, caller, query.code).await?;
    Ok(Json(TemplateVerified {
        detail: "User successfully Verified",
        message: password_ended.then_some(PASSWORD_ENDED),
        password_reset_required: password_ended.then_some(true),
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateForgotPassword {
    email: String,
}

pub(super) async fn forgot_password(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<TemplateForgotPassword>,
) -> Outcome<Json<Message>> {
    parse_fields!(email = Email::parse(&body.email));
    app.run(move |d| d.request_password_reset(&origin, &email)).await?;
    Ok(Json::message("Password reset email sent if user exists"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateReset {
    code: String,
    new_password: String,
}

pub(super) async fn reset_password(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<TemplateReset>,
) -> Outcome<Json<Message>> {
    parse_fields!(new_password = Password::parse(&body.new_password));
    app.run_hashing(move |d| d.reset_password(&origin, &body.code, &new_password)).await?;
    Ok(Json::message("Password successfully reset"))
}
