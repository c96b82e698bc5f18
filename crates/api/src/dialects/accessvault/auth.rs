use doorward_domain::access::{Caller, Dialect, Origin, Presented, Reason, Rejection};
use doorward_domain::accounts::{Identity, LoginName, PersonName, Username};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Login, Tokens};
use doorward_domain::{Error, parse_fields};
use doorward_web::{
    App, Context, Created, Input, Json, JsonBody, Message, OpenSignUp, Operation, Outcome,
    bearer_token,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fields::strong_password;

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultTokens {
    message: &'static str,
    access_token: String,
    refresh_token: String,
}

impl AccessvaultTokens {
    fn new(message: &'static str, tokens: &Tokens) -> Self {
        Self {
            message,
            access_token: tokens.access.expose().into(),
            refresh_token: tokens.refresh.expose().into(),
        }
    }
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultRegistration {
    name: String,
    /// Three or more letters and digits, with at least one of each.
    username: String,
    /// With an uppercase letter, a number and a special character.
    password: String,
    confirm_password: String,
}

pub(super) async fn register(
    app: App,
    _: OpenSignUp,
    origin: Origin,
    JsonBody(body): JsonBody<AccessvaultRegistration>,
) -> Outcome<Created<Message>> {
    parse_fields! {
        name = PersonName::split_required(&body.name),
        username = Username::parse_alphanumeric(&body.username).map(Some),
        password = strong_password(&body.password),
        confirm_password = Password::confirm(&body.password, &body.confirm_password),
    }
    let identity =
        Identity { username, first_name: name.0, last_name: name.1, ..Identity::default() };
    app.run_hashing(move |d| d.register(&origin, identity, &password)).await?;
    Ok(Created(Json::message("User registered successfully").0))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultLogin {
    username: String,
    password: String,
    /// A one-time code or a recovery code, if the account has a second factor.
    otp: Option<String>,
}

pub(super) async fn log_in(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<AccessvaultLogin>,
) -> Outcome<Json<AccessvaultTokens>> {
    parse_fields! {
        username = LoginName::parse(&body.username),
        password = PasswordAttempt::parse(&body.password),
        otp = OneTimeCode::parse_optional(body.otp.as_deref()),
    }
    let login = Login { name: username, password, otp };
    let signed_in = app.log_in(origin, Dialect::Accessvault, login).await?;
    Ok(Json(AccessvaultTokens::new("Login successful", &signed_in.tokens)))
}

pub(super) async fn log_out(app: App, caller: Caller) -> Outcome<Json<Message>> {
    app.run(move |d| d.log_out(&caller)).await?;
    Ok(Json::message("Logged out successfully"))
}

/// This contract sends the refresh token where others send the access token.
pub(super) struct RefreshToken(String);

impl Input for RefreshToken {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let missing = Rejection { presented: Presented::RefreshToken, reason: Reason::Missing };
        Ok(Self(bearer_token(context).ok_or(Error::from(missing))?))
    }

    fn describe(operation: &mut Operation) {
        operation.security = &["Bearer"];
    }
}

pub(super) async fn refresh(
    app: App,
    origin: Origin,
    RefreshToken(token): RefreshToken,
) -> Outcome<Json<AccessvaultTokens>> {
    let tokens = app.refresh(origin, token).await?;
    Ok(Json(AccessvaultTokens::new("Tokens refreshed successfully", &tokens)))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultReset {
    token: String,
    new_password: String,
    confirm_password: String,
}

pub(super) async fn reset_password(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<AccessvaultReset>,
) -> Outcome<Json<Message>> {
    parse_fields! {
        new_password = strong_password(&body.new_password),
        confirm_password = Password::confirm(&body.new_password, &body.confirm_password),
    }
    app.run_hashing(move |d| d.reset_password(&origin, &body.token, &new_password)).await?;
    Ok(Json::message("Password reset successfully"))
}
