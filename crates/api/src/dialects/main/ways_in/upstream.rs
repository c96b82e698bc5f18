//! Signing in at an identity provider, or linking one, from a front end of one's own.

use doorward_domain::access::{Caller, Origin};
use doorward_domain::internal::{
    Applicant, Departure, FieldRule, Itinerary, OfferedProvider, ProviderAnswer,
};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{Invalid, parse_fields};
use doorward_web::{App, Created, IdentityInfo, Json, JsonBody, Listed, Outcome};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::listing::whole;
use super::proving::RecentProof;
use super::steps::answer;
use crate::dialects::main::auth::LoginResult;

#[derive(Serialize, ToSchema)]
pub(super) struct ProviderOffer {
    slug: String,
    name: String,
    kind: &'static str,
}

impl From<OfferedProvider> for ProviderOffer {
    fn from(OfferedProvider { slug, name, kind }: OfferedProvider) -> Self {
        Self { slug: slug.to_string(), name: name.to_string(), kind: kind.name() }
    }
}

pub(super) async fn offered(app: App) -> Outcome<Listed<ProviderOffer>> {
    Ok(whole(app.run(|d| d.identity_providers().offered()).await?))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TripRequest {
    /// The identity provider's slug.
    provider: String,
    /// Your page that the browser comes back to, with `code` or `error` added to its query. It is
    /// `/auth/callback` under `FRONTEND_URL`, or at an origin in `CORS_ORIGINS`.
    return_to: String,
    /// Asks the provider not to take its own session as enough, for an act that needs a recent sign-in.
    #[serde(default)]
    reauthenticate: bool,
}

impl TripRequest {
    fn parse(self, app: &App) -> Result<Itinerary, Invalid> {
        parse_fields!(
            return_to = app
                .config
                .return_pages
                .iter()
                .find(|page| **page == self.return_to)
                .cloned()
                .ok_or(FieldRule::FrontEnd.broken())
        );
        Ok(Itinerary {
            slug: self.provider,
            return_to: Some(return_to),
            afresh: self.reauthenticate,
            ..Itinerary::default()
        })
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct TripStart {
    /// Keep it secret, and send it with the code.
    flow: String,
    /// Where to send the browser.
    url: String,
}

impl From<Departure> for TripStart {
    fn from(Departure { flow, url }: Departure) -> Self {
        Self { flow: flow.expose().into(), url }
    }
}

pub(super) async fn depart(
    app: App,
    origin: Origin,
    JsonBody(body): JsonBody<TripRequest>,
) -> Outcome<Json<TripStart>> {
    let itinerary = body.parse(&app)?;
    Ok(Json(
        app.with_upstream(move |it| it.depart(&Applicant::at_api(origin), itinerary)).await?.into(),
    ))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TripEnd {
    flow: String,
    /// From the query that the browser came back with.
    code: String,
    /// Likewise, if it has one. Apple sends a person's name in it.
    user: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub(super) struct SecondFactor {
    /// A one-time code or a recovery code, if the account has a second factor.
    otp: Option<String>,
}

pub(super) async fn arrive(
    app: App,
    origin: Origin,
    JsonBody(TripEnd { flow, code, user }): JsonBody<TripEnd>,
    JsonBody(second): JsonBody<SecondFactor>,
) -> Outcome<Json<LoginResult>> {
    parse_fields!(otp = OneTimeCode::parse_optional(second.otp.as_deref()));
    let applicant = Applicant::at_api(origin.clone());
    let brought = ProviderAnswer { code: Some(code), user };
    let outcome = app.with_upstream(move |it| it.arrive(&applicant, &flow, &brought)).await;
    answer(&app, origin, outcome, otp).await
}

pub(super) async fn depart_to_link(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<TripRequest>,
    JsonBody(proof): JsonBody<RecentProof>,
) -> Outcome<Json<TripStart>> {
    let itinerary = body.parse(&app)?;
    let caller = proof.added_to(&app, caller).await?;
    Ok(Json(app.with_upstream(move |it| it.depart_to_link(&caller, itinerary)).await?.into()))
}

pub(super) async fn link(
    app: App,
    caller: Caller,
    JsonBody(TripEnd { flow, code, user }): JsonBody<TripEnd>,
) -> Outcome<Created<IdentityInfo>> {
    let brought = ProviderAnswer { code: Some(code), user };
    Ok(Created(app.with_upstream(move |it| it.link(&caller, &flow, &brought)).await?.into()))
}
