use doorward_domain::access::Caller;
use doorward_web::audit_export::LogEntry;
pub(super) use doorward_web::audit_export::export;
use doorward_web::{App, AuditCriteria, Json, Listed, Outcome, Query};
use serde::Serialize;
use utoipa::ToSchema;

use super::paging::{ByTens, Paging};

pub(super) async fn logs(
    app: App,
    caller: Caller,
    Query(criteria): Query<AuditCriteria>,
    Paging(window): ByTens,
) -> Outcome<Listed<LogEntry>> {
    let query = criteria.parse()?;
    Ok(Listed(app.run(move |d| d.audit_log(&caller, &query, window)).await?.map(LogEntry::from)))
}

#[derive(Serialize, ToSchema)]
pub(super) struct LogSummary {
    total_logs: u64,
    /// The ten newest entries.
    recent_actions: Vec<LogEntry>,
    /// Failed logins, failed password and code checks, denials and reused refresh tokens.
    security_events: u64,
}

pub(super) async fn summary(app: App, caller: Caller) -> Outcome<Json<LogSummary>> {
    let summary = app.run(move |d| d.audit_summary(&caller)).await?;
    Ok(Json(LogSummary {
        total_logs: summary.total,
        recent_actions: summary.recent.into_iter().map(LogEntry::from).collect(),
        security_events: summary.security_events,
    }))
}
