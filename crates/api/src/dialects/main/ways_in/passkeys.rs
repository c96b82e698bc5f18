use doorward_domain::access::{Caller, Origin};
use doorward_domain::internal::{AddedPasskey, Applicant, PasskeyName, Passkeys};
use doorward_domain::parse_fields;
use doorward_web::{
    App, Created, Json, JsonBody, MaybeEnrolling, Outcome, PasskeyId, PasskeyInfo, PasskeyPrompt,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::proving::RecentProof;
use super::steps::answer;
use crate::dialects::main::auth::LoginResult;

#[derive(Deserialize, ToSchema)]
pub(super) struct PasskeyRequest {
    /// From an `otp_required` answer, for a passkey as the second step. Without it, any passkey signs in.
    flow: Option<String>,
}

pub(super) async fn request_options(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<PasskeyRequest>,
) -> Outcome<Json<PasskeyPrompt>> {
    let applicant = Applicant::at_api(origin);
    let begin = move |passkeys: &Passkeys| match &body.flow {
        Some(flow) => passkeys.begin_second_step(&applicant, flow),
        None => passkeys.begin_sign_in(&applicant).map(Ok),
    };
    Ok(Json(app.with_passkeys(begin).await?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct PasskeyAnswer {
    /// From the options.
    flow: String,
    /// The `PublicKeyCredential`, as its `toJSON()` gives it.
    #[schema(value_type = Object)]
    credential: Map<String, Value>,
}

pub(super) async fn sign_in(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<PasskeyAnswer>,
) -> Outcome<Json<LoginResult>> {
    let applicant = Applicant::at_api(origin.clone());
    let outcome = app
        .with_passkeys(move |it| it.sign_in(&applicant, &body.flow, &body.credential.into()))
        .await;
    answer(&app, origin, outcome, None).await
}

pub(super) async fn creation_options(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
    JsonBody(proof): JsonBody<RecentProof>,
) -> Outcome<Json<PasskeyPrompt>> {
    let caller = proof.added_to(&app, caller).await?;
    Ok(Json(app.with_passkeys(move |it| it.begin_adding(&caller)).await?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct NewPasskeyName {
    /// `Passkey`, unless it is given.
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct NewPasskey {
    #[serde(flatten)]
    passkey: PasskeyInfo,
    /// Shown only now, with the account's first factor. Each works once in place of a passkey's second step.
    recovery_codes: Vec<String>,
}

pub(super) async fn add(
    app: App,
    MaybeEnrolling(caller): MaybeEnrolling,
    JsonBody(body): JsonBody<PasskeyAnswer>,
    JsonBody(named): JsonBody<NewPasskeyName>,
) -> Outcome<Created<NewPasskey>> {
    parse_fields!(name = PasskeyName::parse_or_default(named.name.as_deref()));
    let AddedPasskey { passkey, recovery_codes, .. } = app
        .with_passkeys(move |it| it.add(&caller, &body.flow, &body.credential.into(), name))
        .await?;
    Ok(Created(NewPasskey { passkey: passkey.into(), recovery_codes }))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct PasskeyChange {
    name: String,
}

pub(super) async fn rename(
    app: App,
    caller: Caller,
    PasskeyId(id): PasskeyId,
    JsonBody(body): JsonBody<PasskeyChange>,
) -> Outcome<Json<PasskeyInfo>> {
    parse_fields!(name = PasskeyName::parse(&body.name));
    Ok(Json(app.run(move |d| d.ways_in().rename_passkey(&caller, id, name)).await??.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TwoFactorChoice {
    enabled: bool,
}

#[derive(Serialize, ToSchema)]
pub(super) struct TwoFactorLogin {
    enabled: bool,
    /// When it was turned on. They replace the earlier ones, and are shown only now.
    recovery_codes: Vec<String>,
}

pub(super) async fn set_two_factor_login(
    app: App,
    caller: Caller,
    JsonBody(TwoFactorChoice { enabled }): JsonBody<TwoFactorChoice>,
    JsonBody(proof): JsonBody<RecentProof>,
) -> Outcome<Json<TwoFactorLogin>> {
    let caller = proof.added_to(&app, caller).await?;
    let recovery_codes =
        app.run(move |d| d.ways_in().set_two_factor_login(&caller, enabled)).await??;
    Ok(Json(TwoFactorLogin { enabled, recovery_codes }))
}
