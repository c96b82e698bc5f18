//! Routes for machines that watch the server, or verify its tokens.

mod jwks;

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use doorward_domain::Doorward;
use doorward_domain::access::Dialect;
use doorward_web::{Api, App, Config, Context, ErrorStyle, Json, Operation, Outcome, Reply, Route};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

pub(crate) fn api(config: &Config) -> Api {
    let mut routes = vec![
        Route::get("/heartbeat", heartbeat).doc("Whether the process is up").untracked(),
        Route::get("/ready", ready).doc("Whether this instance can serve").untracked(),
        Route::get("/.well-known/jwks.json", jwks::public_keys)
            .doc("The public keys of access tokens"),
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
