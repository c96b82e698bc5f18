use doorward_domain::access::Caller;

use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{Problem, parse_fields};
use doorward_web::{App, Created, Json, JsonBody, MaybeEnrolling, Message, Outcome, UserId, qr};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::ways_in::password_or_blank;

#[derive(Deserialize, ToSchema)]
pub(super) struct TotpStart {
    /// Required, except with an enrolment token, or if the account has none.
    current_password: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct TotpEnrolment {
    /// In Base32, for typing into an authenticator.
    secret: String,
    otpauth_uri: String,
    /// `otpauth_uri` as an SVG image in a `data:` URL.
    qr_code: String,
}

pub(super) async fn begin(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
    JsonBody(body): JsonBody<TotpStart>,
) -> Outcome<Created<TotpEnrolment>> {
    let enrolment = match password_or_blank(&caller, &body.current_password) {
        Err(Problem::Missing) => app.run(move |d| d.begin_required_factor(&caller)).await?,
        parsed => {
            parse_fields!(current_password = parsed);
            app.run_hashing(move |d| d.begin_second_factor(&caller, &current_password)).await?
        }
    };
    let secret = enrolment.secret.expose_secret();
    let uri = enrolment.otpauth_uri.expose_secret();
    Ok(Created(TotpEnrolment {
        secret: secret.into(),
        otpauth_uri: uri.into(),
        qr_code: qr::data_url(uri)?,
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TotpConfirmation {
    otp: String,
}

#[derive(Serialize, ToSchema)]
pub(super) struct RecoveryCodes {
    /// Shown only now. Each works once in place of a one-time code.
    recovery_codes: Vec<String>,
}

pub(super) async fn confirm(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
    JsonBody(body): JsonBody<TotpConfirmation>,
) -> Outcome<Json<RecoveryCodes>> {
    parse_fields!(otp = OneTimeCode::parse(&body.otp));
    Ok(Json(RecoveryCodes {
        recovery_codes: app.run(move |d| d.confirm_second_factor(&caller, &otp)).await?,
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TotpRemoval {
    /// Required, unless the account has none.
    current_password: Option<String>,
    /// A one-time code or a recovery code.
    otp: String,
}

pub(super) async fn disable(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<TotpRemoval>,
) -> Outcome<Json<Message>> {
    parse_fields! {
        current_password = password_or_blank(&caller, &body.current_password),
        otp = OneTimeCode::parse(&body.otp),
    }
    app.run_hashing(move |d| d.disable_second_factor(&caller, &current_password, &otp)).await?;
    Ok(Json::message("Two-factor login turned off"))
}

pub(super) async fn remove(app: App, caller: Caller, UserId(id): UserId) -> Outcome<Json<Message>> {
    app.run(move |d| d.remove_second_factor(&caller, &id)).await?;
    Ok(Json::message("Second factor removed"))
}
