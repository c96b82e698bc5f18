//! The provider's paths, and what the API and the command line show of it.

use chrono::{DateTime, Utc};
use doorward_domain::internal::{Application, ApplicationName, Connection, LogoutNotice};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// Discovery names them all, and the pages serve those that a browser opens.
pub mod paths {
    pub const DISCOVERY: &str = "/.well-known/openid-configuration";
    pub const METADATA: &str = "/.well-known/oauth-authorization-server";
    pub const KEYS: &str = "/oauth/jwks";
    pub const TOKEN: &str = "/oauth/token";
    pub const USERINFO: &str = "/oauth/userinfo";
    pub const INTROSPECTION: &str = "/oauth/introspect";
    pub const REVOCATION: &str = "/oauth/revoke";
    pub const REGISTRATION: &str = "/oauth/register";
    pub const DEVICE_CODE: &str = "/oauth/device/code";

    pub const AUTHORIZATION: &str = "/oauth/authorize";
    pub const DEVICE: &str = "/oauth/device";
    pub const LOGOUT: &str = "/oauth/logout";
}

/// An application as a client of the provider.
#[derive(Serialize, ToSchema)]
pub struct ClientInfo {
    issuer: String,
    client_id: Uuid,
    /// Only in the answer that made it.
    #[serde(skip_serializing_if = "Option::is_none")]
    client_secret: Option<String>,
    redirect_uris: Vec<String>,
    post_logout_redirect_uris: Vec<String>,
    backchannel_logout_uri: Option<String>,
    /// The roles that its `groups` claim may name.
    groups: Vec<String>,
    /// It has no secret.
    public: bool,
    grant_types: Vec<&'static str>,
    consent: bool,
    /// What it may do when it acts for itself.
    client_permissions: Vec<String>,
    id_token_algorithm: &'static str,
    access_token_algorithm: &'static str,
    /// For an application that registered itself: when it is deleted, unless it is used.
    expires_at: Option<DateTime<Utc>>,
}

impl ClientInfo {
    pub fn of(application: &Application, issuer: &str, secret: Option<&str>) -> Self {
        fn texts(items: &[impl ToString]) -> Vec<String> {
            items.iter().map(ToString::to_string).collect()
        }
        let client = &application.client;
        Self {
            issuer: issuer.into(),
            client_id: application.id,
            client_secret: secret.map(String::from),
            redirect_uris: texts(&client.redirect_uris),
            post_logout_redirect_uris: texts(&client.post_logout_redirect_uris),
            backchannel_logout_uri: client.backchannel_logout_uri.as_ref().map(ToString::to_string),
            groups: texts(&client.groups),
            public: client.public,
            grant_types: client.grant_types.iter().map(|each| each.name()).collect(),
            consent: client.consent,
            client_permissions: texts(&client.permissions),
            id_token_algorithm: client.id_token_algorithm.name(),
            access_token_algorithm: client.access_token_algorithm.name(),
            expires_at: client.expires_at(),
        }
    }
}

/// An application that someone has signed in to.
#[derive(Serialize, ToSchema)]
pub struct ConnectionInfo {
    application_id: Uuid,
    name: String,
    scopes: Vec<&'static str>,
    connected_at: DateTime<Utc>,
    last_sign_in_at: DateTime<Utc>,
}

impl From<(Connection, ApplicationName)> for ConnectionInfo {
    fn from((connection, name): (Connection, ApplicationName)) -> Self {
        Self {
            application_id: connection.application,
            name: name.to_string(),
            scopes: connection.scopes.as_slice().iter().map(|scope| scope.name()).collect(),
            connected_at: connection.connected_at,
            last_sign_in_at: connection.last_sign_in_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct NoticeInfo {
    id: Uuid,
    user_id: Uuid,
    /// `queued`, `sent`, `failed` or `cancelled`.
    status: &'static str,
    attempts: i32,
    /// Why the last attempt failed.
    error: Option<String>,
    queued_at: DateTime<Utc>,
}

impl From<LogoutNotice> for NoticeInfo {
    fn from(LogoutNotice { id, subject, delivery, .. }: LogoutNotice) -> Self {
        Self {
            id,
            user_id: subject,
            status: delivery.status.name(),
            attempts: delivery.attempts,
            error: delivery.last_error,
            queued_at: delivery.queued_at,
        }
    }
}
