//! Token introspection (RFC 7662).

use doorward_domain::access::{Caller, Introspection};
use doorward_web::{App, Json, JsonOrForm, Outcome};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Deserialize, ToSchema)]
pub(super) struct IntrospectionRequest {
    /// An access token or an API key.
    token: String,
}

/// An inactive token has no other field than `active`.
#[derive(Default, Serialize, ToSchema)]
pub(super) struct IntrospectionResult {
    active: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    token_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sub: Option<Uuid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uid: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    username: Option<String>,
    /// Only when confirmed.
    #[serde(skip_serializing_if = "Option::is_none")]
    email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    roles: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    iss: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    aud: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    iat: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exp: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jti: Option<Uuid>,
}

pub(super) async fn introspect(
    app: App,
    caller: Caller,
    body: JsonOrForm<IntrospectionRequest, IntrospectionRequest>,
) -> Outcome<Json<IntrospectionResult>> {
    let (JsonOrForm::Json(body) | JsonOrForm::Form(body)) = body;
    let Some(Introspection { holder, id, issued_at, expires_at }) =
        app.run(move |d| d.introspect(&caller, &body.token)).await?
    else {
        return Ok(Json(IntrospectionResult::default()));
    };
    let account = holder.own_account()?;
    let policy = app.doorward.policy();
    Ok(Json(IntrospectionResult {
        active: true,
        token_type: Some(if holder.key().is_some() { "api_key" } else { "Bearer" }),
        scope: Some(holder.granted_scopes().join(" ")),
        sub: Some(account.uuid),
        uid: Some(account.id.0),
        username: account.username.as_ref().map(ToString::to_string),
        email: account.confirmed_email().map(ToString::to_string),
        roles: Some(account.role_names().into_iter().map(String::from).collect()),
        iss: Some(policy.issuer.clone()),
        aud: Some(policy.audience.clone()),
        iat: Some(issued_at),
        exp: expires_at,
        jti: Some(id),
    }))
}
