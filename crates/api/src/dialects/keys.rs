//! The bodies and routes of API keys that are the same in every contract that has them.

use doorward_domain::access::Caller;
use doorward_domain::keys::{ApiKey, KeyChanges, KeyName, KeySecret, NewKey, Scopes};
use doorward_domain::{Invalid, Timestamp, optional, parse_fields};
use doorward_web::{App, Edge, Json, JsonBody, KeyId, Outcome, Owner, instant};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub(super) struct Key {
    id: Uuid,
    name: String,
    is_active: bool,
    /// `null` gives the key all of its owner's rights.
    scopes: Option<Vec<String>>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
    /// To within a minute.
    #[schema(value_type = Option<String>, format = DateTime)]
    last_used_at: Option<Timestamp>,
}

impl From<ApiKey> for Key {
    fn from(key: ApiKey) -> Self {
        Self {
            id: key.id,
            name: key.name.to_string(),
            is_active: key.active,
            scopes: key.scopes.map(|scopes| scopes.as_slice().to_vec()),
            created_at: key.created_at,
            expires_at: key.expires_at,
            last_used_at: key.last_used_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct CreatedKey {
    #[serde(flatten)]
    details: Key,
    /// Shown only now. Send it as `X-API-Key`.
    key: String,
}

impl From<(ApiKey, KeySecret)> for CreatedKey {
    fn from((key, secret): (ApiKey, KeySecret)) -> Self {
        Self { details: key.into(), key: secret.expose().into() }
    }
}

#[derive(Deserialize, ToSchema)]
pub(super) struct KeyCreation {
    name: String,
    /// `read`, `write`, or names of permissions. Omit it for all of the owner's rights.
    scopes: Option<Vec<String>>,
    #[schema(format = DateTime)]
    expires_at: Option<String>,
}

impl KeyCreation {
    pub(super) fn parse(self) -> Result<NewKey, Invalid> {
        parse_fields! {
            name = KeyName::parse(&self.name),
            scopes = self.scopes.map(Scopes::parse).transpose(),
            expires_at = optional(&self.expires_at, |text| instant(text, Edge::EndOfDay)),
        }
        Ok(NewKey { name, scopes, expires_at })
    }
}

#[derive(Deserialize, ToSchema)]
pub(super) struct KeyUpdate {
    name: Option<String>,
    is_active: Option<bool>,
}

pub(super) async fn get(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    KeyId(id): KeyId,
) -> Outcome<Json<Key>> {
    Ok(Json(app.run(move |d| d.key(&caller, &owner, id)).await?.into()))
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    KeyId(id): KeyId,
    JsonBody(body): JsonBody<KeyUpdate>,
) -> Outcome<Json<Key>> {
    parse_fields!(name = optional(&body.name, KeyName::parse));
    let changes = KeyChanges { name, active: body.is_active };
    Ok(Json(app.run(move |d| d.update_key(&caller, &owner, id, changes)).await?.into()))
}
