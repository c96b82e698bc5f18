//! Routes for machines that watch the server.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::CACHE_CONTROL;
use doorward_domain::Doorward;
use doorward_domain::access::Dialect;
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::HttpConfig;
use crate::app::App;
use crate::http::{Api, Context, ErrorStyle, Json, Operation, Outcome, Reply, Route};

pub(crate) fn api(config: &HttpConfig) -> Api {
    let mut routes = vec![
        Route::get("/heartbeat", heartbeat).doc("Whether the process is up").untracked(),
        Route::get("/ready", ready).doc("Whether this instance can serve").untracked(),
        Route::get("/.well-known/jwks.json", public_keys).doc("The public keys of access tokens"),
    ];
    if config.metrics {
        routes.push(Route::get("/metrics", metrics).doc("Prometheus metrics").untracked());
    }
    Api::new("service", Dialect::Main, ErrorStyle::MAIN, routes)
}

#[derive(Serialize, ToSchema)]
struct Status {
    status: &'static str,
}

async fn heartbeat() -> Outcome<Json<Status>> {
    Ok(Json(Status { status: "ok" }))
}

async fn ready(app: App) -> Outcome<Json<Status>> {
    app.run(Doorward::check_ready).await?;
    Ok(Json(Status { status: "ready" }))
}

#[derive(Serialize, ToSchema)]
struct JwkSet {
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

async fn public_keys(app: App) -> Outcome<JwkSet> {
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

struct Exposition(String);

impl Reply for Exposition {
    fn into_response(self, _: &Context) -> HttpResponse {
        HttpResponse::Ok().content_type("text/plain; version=0.0.4; charset=utf-8").body(self.0)
    }

    fn describe(operation: &mut Operation) {
        operation.gives(StatusCode::OK, "text/plain", json!({"type": "string"}));
    }
}

async fn metrics(app: App) -> Outcome<Exposition> {
    Ok(Exposition(app.metrics.render()?))
}
