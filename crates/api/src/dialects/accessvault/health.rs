use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use doorward_domain::{Doorward, Result};
use doorward_web::{App, Context, Operation, Outcome, Reply};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub(super) struct Health {
    status: Condition,
    checks: HealthChecks,
}

#[derive(Serialize, ToSchema)]
struct HealthChecks {
    database: HealthCheck,
    jwt: HealthCheck,
}

#[derive(Serialize, ToSchema)]
struct HealthCheck {
    status: Condition,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Condition {
    Healthy,
    Unhealthy,
}

impl From<Result<()>> for HealthCheck {
    fn from(outcome: Result<()>) -> Self {
        let outcome = outcome.inspect_err(|error| tracing::error!(%error, "a health check failed"));
        Self { status: if outcome.is_ok() { Condition::Healthy } else { Condition::Unhealthy } }
    }
}

impl Reply for Health {
    fn into_response(self, _: &Context) -> HttpResponse {
        match self.status {
            Condition::Healthy => HttpResponse::Ok().json(self),
            Condition::Unhealthy => HttpResponse::ServiceUnavailable().json(self),
        }
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json::<Self>(StatusCode::OK);
        operation.gives_json::<Self>(StatusCode::SERVICE_UNAVAILABLE);
    }
}

pub(super) async fn check(app: App) -> Outcome<Health> {
    let database = HealthCheck::from(app.run(Doorward::check_database).await);
    let jwt = HealthCheck::from(app.doorward.check_signing());
    Ok(Health { status: database.status.max(jwt.status), checks: HealthChecks { database, jwt } })
}
