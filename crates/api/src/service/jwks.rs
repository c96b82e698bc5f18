//! The public keys of access tokens, for services that verify offline.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::CACHE_CONTROL;
use doorward_domain::Doorward;
use doorward_web::{App, Context, Operation, Outcome, Reply};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub(super) struct JwkSet {
    keys: Vec<Jwk>,
}

#[derive(Serialize, ToSchema)]
struct Jwk {
    kty: &'static str,
    crv: &'static str,
    alg: &'static str,
    r#use: &'static str,
    kid: String,
    x: String,
    y: String,
}

impl Reply for JwkSet {
    fn into_response(self, _: &Context) -> HttpResponse {
        // Shorter than the notice that a new key gets by default.
        HttpResponse::Ok().insert_header((CACHE_CONTROL, "public, max-age=300")).json(self)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json::<Self>(StatusCode::OK);
    }
}

pub(super) async fn public_keys(app: App) -> Outcome<JwkSet> {
    let keys = app.run(Doorward::public_keys).await?.into_iter();
    let keys = keys.map(|key| Jwk {
        kty: "EC",
        crv: "P-256",
        alg: "ES256",
        r#use: "sig",
        kid: key.kid,
        x: key.x,
        y: key.y,
    });
    Ok(JwkSet { keys: keys.collect() })
}
