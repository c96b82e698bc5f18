//! Applications as clients of the provider: their fields, secrets and logout notices, and who is
//! connected to them.

use doorward_domain::access::Caller;
use doorward_domain::internal::{
    Algorithm, ClientChanges, GrantType, NoticeUri, Overlap, RedirectUri,
};
use doorward_domain::roles::{PermissionName, RoleName};
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use doorward_web::provider::{ClientInfo, ConnectionInfo, NoticeInfo};
use doorward_web::{App, ApplicationId, Json, JsonBody, Listed, Message, Outcome, Owner, nullable};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::paging::{ByHundreds, Paging};

/// For OpenID Connect. Each list replaces the whole of the one before.
#[derive(Deserialize, ToSchema)]
pub(super) struct ClientFields {
    redirect_uris: Option<Vec<String>>,
    post_logout_redirect_uris: Option<Vec<String>>,
    #[serde(default, deserialize_with = "nullable")]
    backchannel_logout_uri: Option<Option<String>>,
    /// The roles that its `groups` claim may name.
    groups: Option<Vec<String>>,
    /// `true` for a client that can keep no secret.
    public: Option<bool>,
    /// Any of `authorization_code`, `refresh_token`, `client_credentials` and `device_code`. A new
    /// application has the first two.
    grant_types: Option<Vec<String>>,
    /// Whether people are asked before it learns who they are.
    consent: Option<bool>,
    /// What it may do when it acts for itself.
    client_permissions: Option<Vec<String>>,
    /// `RS256`, the default, or `ES256`.
    id_token_algorithm: Option<String>,
    /// `ES256`, the default, or `RS256`.
    access_token_algorithm: Option<String>,
}

impl ClientFields {
    pub(super) const NAMES: [&str; 10] = [
        "redirect_uris",
        "post_logout_redirect_uris",
        "backchannel_logout_uri",
        "groups",
        "public",
        "grant_types",
        "consent",
        "client_permissions",
        "id_token_algorithm",
        "access_token_algorithm",
    ];

    pub(super) fn parse(self) -> Result<ClientChanges, Invalid> {
        parse_fields! {
            redirect_uris = each(self.redirect_uris, RedirectUri::parse),
            post_logout_redirect_uris = each(self.post_logout_redirect_uris, RedirectUri::parse),
            backchannel_logout_uri = self.backchannel_logout_uri.map(|uri| optional(&uri, NoticeUri::parse)).transpose(),
            groups = each(self.groups, RoleName::parse),
            grant_types = each(self.grant_types, GrantType::parse),
            client_permissions = each(self.client_permissions, PermissionName::parse),
            id_token_algorithm = optional(&self.id_token_algorithm, Algorithm::parse),
            access_token_algorithm = optional(&self.access_token_algorithm, Algorithm::parse),
        }
        Ok(ClientChanges {
            redirect_uris,
            post_logout_redirect_uris,
            backchannel_logout_uri,
            groups,
            public: self.public,
            grant_types,
            consent: self.consent,
            permissions: client_permissions,
            id_token_algorithm,
            access_token_algorithm,
        })
    }
}

pub(super) fn each<T>(
    list: Option<Vec<String>>,
    parse: fn(&str) -> Result<T, Problem>,
) -> Result<Option<Vec<T>>, Problem> {
    list.map(|list| list.iter().map(|text| parse(text)).collect()).transpose()
}

/// A misspelt field would leave a leaked secret working for a day.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SecretReplacement {
    /// How long the present secret goes on working: a day by default, and at most 30.
    overlap_seconds: Option<i64>,
}

pub(super) async fn replace_secret(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
    JsonBody(body): JsonBody<SecretReplacement>,
) -> Outcome<Json<ClientInfo>> {
    parse_fields!(
        overlap_seconds =
            Overlap::of_seconds(body.overlap_seconds.unwrap_or(Overlap::USUAL_SECONDS))
    );
    let (application, secret) = app
        .run(move |d| d.applications().replace_secret(&caller, &which, overlap_seconds))
        .await??;
    Ok(Json(ClientInfo::of(&application, &app.config.base_url, Some(secret.expose()))))
}

pub(super) async fn list_notices(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
    Paging(window): ByHundreds,
) -> Outcome<Listed<NoticeInfo>> {
    let page =
        app.run(move |d| d.logout_notices().of_application(&caller, &which, window)).await??;
    Ok(Listed(page.map(NoticeInfo::from)))
}

#[derive(Serialize, ToSchema)]
pub(super) struct NoticesRetried {
    /// At most 500 at a time.
    queued: usize,
}

pub(super) async fn retry_notices(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
) -> Outcome<Json<NoticesRetried>> {
    let queued = app.run(move |d| d.logout_notices().send_failed_again(&caller, &which)).await??;
    Ok(Json(NoticesRetried { queued }))
}

pub(super) async fn list_connections(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    Paging(window): ByHundreds,
) -> Outcome<Listed<ConnectionInfo>> {
    let page = app.run(move |d| d.connections().of_account(&caller, &owner, window)).await?;
    Ok(Listed(page.map(ConnectionInfo::from)))
}

pub(super) async fn disconnect(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    ApplicationId(which): ApplicationId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.connections().disconnect(&caller, &owner, &which)).await??;
    Ok(Json::message("Application disconnected"))
}
