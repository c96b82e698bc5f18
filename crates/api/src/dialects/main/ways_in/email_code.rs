use doorward_domain::access::Origin;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{Applicant, Destination, EmailCode};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{optional, parse_fields};
use doorward_web::{App, Json, JsonBody, Outcome};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::steps::answer;
use crate::dialects::main::auth::LoginResult;

#[derive(Deserialize, ToSchema)]
pub(super) struct CodeRequest {
    email: String,
    /// Where the mail's link leads on to, once it has signed a browser in to Doorward's pages.
    next: Option<String>,
}

/// The same for an e-mail address that has no account.
#[derive(Serialize, ToSchema)]
pub(super) struct CodeRequested {
    message: &'static str,
    /// Keep it secret, and send it with the code.
    flow: String,
}

pub(super) async fn request(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<CodeRequest>,
) -> Outcome<Json<CodeRequested>> {
    parse_fields! {
        email = Email::parse(&body.email),
        next = optional(&body.next, Destination::parse),
    }
    let flow = app
        .run(move |d| d.email_sign_in(&Applicant::at_api(origin)).request_code(&email, next))
        .await??;
    Ok(Json(CodeRequested {
        message: "A code was sent if the address can sign in",
        flow: flow.expose().into(),
    }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct CodeConfirmation {
    flow: String,
    /// From the mail.
    code: String,
    /// A one-time code or a recovery code, if the account has a second factor.
    otp: Option<String>,
}

pub(super) async fn confirm(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<CodeConfirmation>,
) -> Outcome<Json<LoginResult>> {
    parse_fields! {
        code = EmailCode::parse(&body.code),
        otp = OneTimeCode::parse_optional(body.otp.as_deref()),
    }
    let applicant = Applicant::at_api(origin.clone());
    let outcome =
        app.run(move |d| d.email_sign_in(&applicant).confirm_code(&body.flow, &code)).await?;
    answer(&app, origin, outcome.map_err(Into::into), otp).await
}
