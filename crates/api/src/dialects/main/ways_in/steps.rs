//! Answering each way of signing in as a login is answered.

use doorward_domain::access::Origin;
use doorward_domain::accounts::Bar;
use doorward_domain::internal::{Applicant, Reached, Step};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::tokens::Token;
use doorward_domain::{Error, parse_fields};
use doorward_web::{App, Failure, Json, JsonBody, Outcome};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::dialects::main::auth::LoginResult;

/// `otp` is tried only if the sign-in needs a second factor.
pub(super) async fn answer(
    app: &App,
    origin: Origin,
    outcome: Outcome<Reached>,
    otp: Option<OneTimeCode>,
) -> Outcome<Json<LoginResult>> {
    let outcome = match (outcome, otp) {
        (Ok(Reached { step: Step::NeedsFactor(flow), .. }), Some(otp)) => {
            by_code(app, origin, flow, otp).await
        }
        (outcome, _) => outcome,
    };
    match app.counted(outcome)?.step {
        Step::SignedIn(entered) => Ok(Json(entered.into_tokens(&app.doorward)?.into())),
        Step::NeedsFactor(flow) => Err(Failure::NeedsFactor(flow)),
        Step::MustEnrol(token) => Err(Failure::MustEnrol(token)),
        Step::MustConfirm(_) => Err(Error::from(LoginRefusal::Barred(Bar::Unverified)).into()),
    }
}

#[derive(Deserialize, ToSchema)]
pub(super) struct SecondStep {
    /// From an `otp_required` answer.
    flow: String,
    /// A one-time code or a recovery code.
    otp: String,
}

pub(super) async fn second_step(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<SecondStep>,
) -> Outcome<Json<LoginResult>> {
    parse_fields!(otp = OneTimeCode::parse(&body.otp));
    let outcome = by_code(&app, origin.clone(), Token::from_signed(body.flow), otp).await;
    answer(&app, origin, outcome, None).await
}

async fn by_code(app: &App, origin: Origin, flow: Token, otp: OneTimeCode) -> Outcome<Reached> {
    Ok(app
        .run(move |d| d.second_step(&Applicant::at_api(origin), flow.expose()).by_code(&otp))
        .await??)
}
