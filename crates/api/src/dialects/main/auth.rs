use chrono::{DateTime, Utc};
use doorward_domain::access::{Dialect, Origin};
use doorward_domain::accounts::{Email, LoginName, Registered};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Login, SignedIn, Tokens};
use doorward_domain::{Doorward, Invalid, Problem, optional, parse_fields};
use doorward_web::{
    App, Created, Json, JsonBody, JsonOrForm, MaybeEnrolling, Message, OpenSignUp, Outcome,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::user::{ProfileFields, User};
use crate::dialects::confirmation::{PASSWORD_ENDED, confirm};

#[derive(Deserialize, ToSchema)]
pub(super) struct Registration {
    email: String,
    password: String,
    confirm_password: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct RegistrationResult {
    message: &'static str,
    user_id: Uuid,
    email: Option<String>,
    verification_required: bool,
    approval_required: bool,
    created_at: DateTime<Utc>,
    /// `null` unless `EXPOSE_VERIFICATION_TOKEN` is set.
    verification_token: Option<String>,
}

pub(super) async fn register(
    app: App,
    _: OpenSignUp,
    origin: Origin,
    JsonBody(body): JsonBody<Registration>,
    JsonBody(profile): JsonBody<ProfileFields>,
) -> Outcome<Created<RegistrationResult>> {
    parse_fields! {
        email = Email::parse(&body.email).map(Some),
        password = Password::parse(&body.password),
        confirm_password = optional(&body.confirm_password, |again| Password::confirm(&body.password, again)),
    }
    let identity = profile.into_identity(email)?;
    let Registered { account, verification_token } =
        app.run_hashing(move |d| d.register(&origin, identity, &password)).await?;
    Ok(Created(RegistrationResult {
        message: "User registered successfully",
        user_id: account.uuid,
        email: account.email.as_ref().map(ToString::to_string),
        verification_required: account.awaits_verification(app.doorward.policy()),
        approval_required: account.awaits_approval(app.doorward.policy()),
        created_at: account.created_at,
        verification_token: verification_token.map(|token| token.expose().into()),
    }))
}

/// Give `email` or `username`. The session's refresh token rotates.
#[derive(Deserialize, ToSchema)]
pub(super) struct JsonLogin {
    email: Option<String>,
    username: Option<String>,
    password: String,
    /// A one-time code or a recovery code, if the account has a second factor.
    otp: Option<String>,
}

/// An OAuth2 password grant, whose session's refresh token does not rotate, or a refresh grant.
#[derive(Deserialize, ToSchema)]
pub(super) struct FormLogin {
    /// An address or a username. The password grant needs it, and `password`.
    username: Option<String>,
    password: Option<String>,
    otp: Option<String>,
    #[schema(pattern = "^(password|refresh_token)$")]
    grant_type: Option<String>,
    /// The refresh grant needs it.
    refresh_token: Option<String>,
}

enum Grant {
    Password(Dialect, Login),
    Refresh(String),
}

impl JsonLogin {
    fn parse(self) -> Result<Login, Invalid> {
        let (field, name) = match (self.email, self.username) {
            (Some(email), _) if !email.is_empty() => ("email", email),
            (_, Some(username)) => ("username", username),
            _ => return Err(Problem::Missing.at("email")),
        };
        let name = LoginName::parse(&name).map_err(|problem| problem.at(field))?;
        parse_fields! {
            password = PasswordAttempt::parse(&self.password),
            otp = OneTimeCode::parse_optional(self.otp.as_deref()),
        }
        Ok(Login { name, password, otp })
    }
}

impl FormLogin {
    fn parse(self) -> Result<Grant, Invalid> {
        let required = |value: Option<String>, field| value.ok_or(Problem::Missing.at(field));
        if self.grant_type.as_deref() == Some("refresh_token") {
            return required(self.refresh_token, "refresh_token").map(Grant::Refresh);
        }
        let username = Some(required(self.username, "username")?);
        let password = required(self.password, "password")?;
        if !matches!(self.grant_type.as_deref(), None | Some("" | "password")) {
            let problem = Problem::rule("only the password and refresh_token grants are supported");
            return Err(problem.at("grant_type"));
        }
        let login = JsonLogin { email: None, username, password, otp: self.otp }.parse()?;
        Ok(Grant::Password(Dialect::Rbac, login))
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct TokenPair {
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    refresh_token: String,
}

impl From<Tokens> for TokenPair {
    fn from(Tokens { access, expires_in, refresh }: Tokens) -> Self {
        let access_token = access.expose().into();
        let refresh_token = refresh.expose().into();
        Self { access_token, token_type: "bearer", expires_in, refresh_token }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct LoginResult {
    #[serde(flatten)]
    tokens: TokenPair,
    user: User,
}

impl From<SignedIn> for LoginResult {
    fn from(SignedIn { account, tokens }: SignedIn) -> Self {
        Self { tokens: tokens.into(), user: account.into() }
    }
}

pub(super) async fn log_in(
    app: App,
    origin: Origin,
    body: JsonOrForm<JsonLogin, FormLogin>,
) -> Outcome<Json<LoginResult>> {
    let grant = match body {
        JsonOrForm::Json(json) => Grant::Password(Dialect::Main, json.parse()?),
        JsonOrForm::Form(form) => form.parse()?,
    };
    Ok(Json(match grant {
        Grant::Password(dialect, login) => app.log_in(origin, dialect, login).await?.into(),
        Grant::Refresh(token) => {
            let holder = app.holder_of_refresh_token(origin, &token).await?;
            let user = holder.own_account()?.into();
            LoginResult { tokens: app.renew(holder, &token).await?.into(), user }
        }
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct Refresh {
    refresh_token: String,
}

pub(super) async fn refresh(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<Refresh>,
) -> Outcome<Json<TokenPair>> {
    Ok(Json(app.refresh(origin, body.refresh_token).await?.into()))
}

pub(super) async fn log_out(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.log_out(&caller)).await?;
    Ok(Json::message("Logged out successfully"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct Verification {
    token: String,
}

#[derive(Serialize, ToSchema)]
pub(super) struct VerificationResult {
    message: &'static str,
    /// Present, as `true`, if two people had signed up with the address. A reset link is in the mail.
    #[serde(skip_serializing_if = "Option::is_none")]
    password_reset_required: Option<bool>,
}

pub(super) async fn verify_email(
    app: App,
    origin: Origin,
    caller: Option<MaybeEnrolling>,
    JsonBody(body): JsonBody<Verification>,
) -> Outcome<Json<VerificationResult>> {
    let password_ended = confirm(&app, origin, caller, body.token).await?;
    Ok(Json(VerificationResult {
        message: if password_ended { PASSWORD_ENDED } else { "Email verified successfully" },
        password_reset_required: password_ended.then_some(true),
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct MailRequest {
    email: String,
}

pub(super) async fn resend_verification(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<MailRequest>,
) -> Outcome<Json<Message>> {
    parse_fields!(email = Email::parse(&body.email));
    app.run(move |d| d.resend_verification(&origin, &email)).await?;
    Ok(Json::message("Verification email sent if the address awaits verification"))
}

pub(super) async fn request_reset(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<MailRequest>,
) -> Outcome<Json<Message>> {
    parse_fields!(email = Email::parse(&body.email));
    app.run(move |d| d.request_password_reset(&origin, &email)).await?;
    Ok(Json::message("Password reset email sent if user exists"))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct PasswordReset {
    token: String,
    new_password: String,
    /// Also deletes the account's API keys, which an intruder may have made.
    delete_keys: Option<bool>,
}

pub(super) async fn reset_password(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<PasswordReset>,
) -> Outcome<Json<Message>> {
    parse_fields!(new_password = Password::parse(&body.new_password));
    let reset = if body.delete_keys == Some(true) {
        Doorward::reset_password_and_keys
    } else {
        Doorward::reset_password
    };
    app.run_hashing(move |d| reset(d, &origin, &body.token, &new_password)).await?;
    Ok(Json::message("Password reset successfully"))
}
