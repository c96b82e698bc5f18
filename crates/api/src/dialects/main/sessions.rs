use chrono::{DateTime, Utc};
use doorward_domain::access::Caller;
use doorward_domain::sessions::Session;
use doorward_web::{App, Json, Listed, Message, Outcome, Owner, SessionId};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::paging::{ByHundreds, Paging};

#[derive(Serialize, ToSchema)]
pub(super) struct SessionInfo {
    id: Uuid,
    /// The dialect that opened it, or `browser`.
    dialect: &'static str,
    ip_address: Option<String>,
    user_agent: Option<String>,
    created_at: DateTime<Utc>,
    /// To within a minute.
    last_seen_at: DateTime<Utc>,
    expires_at: DateTime<Utc>,
    /// Whether this request came through it.
    current: bool,
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    Paging(window): ByHundreds,
) -> Outcome<Listed<SessionInfo>> {
    let current = caller.session().map(|session| session.id);
    let page = app.run(move |d| d.sessions(&caller, &owner, window)).await?;
    Ok(Listed(page.map(|session: Session| SessionInfo {
        id: session.id,
        dialect: session.dialect.name(),
        ip_address: session.address.map(|address| address.to_string()),
        user_agent: session.user_agent,
        created_at: session.created_at,
        last_seen_at: session.last_seen_at,
        expires_at: session.expires_at,
        current: current == Some(session.id),
    })))
}

pub(super) async fn end(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    SessionId(id): SessionId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.end_session(&caller, &owner, id)).await?;
    Ok(Json::message("Session ended"))
}

pub(super) async fn end_all(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.end_all_sessions(&caller, &owner)).await?;
    Ok(Json::message("All sessions ended"))
}
