use chrono::{DateTime, Utc};
use doorward_domain::access::Caller;
use doorward_domain::internal::{
    Application, ApplicationChanges, ApplicationName, ClientSecret, OriginPattern, Rule,
    RuleFields, Saved, Slug,
};
use doorward_domain::roles::PermissionName;
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use doorward_web::provider::ClientInfo;
use doorward_web::proxy_files::{Proxy, Upstream};
use doorward_web::{
    App, ApplicationId, Created, Failure, Json, JsonBody, Listed, Message, Outcome, Query,
    nullable, path_parameter,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::clients::{ClientFields, each};
use super::paging::{ByHundreds, Paging};

/// A client may send these back with what it read.
const READ_ONLY: [&str; 7] =
    ["id", "created_at", "updated_at", "issuer", "client_id", "client_secret", "expires_at"];

#[derive(Serialize, ToSchema)]
pub(super) struct ApplicationInfo {
    id: Uuid,
    name: String,
    /// A proxy asks `/auth/gate/{slug}`.
    slug: String,
    /// `null` lets in every account.
    permission: Option<String>,
    second_factor: bool,
    origins: Vec<String>,
    rules: Vec<AccessRule>,
    #[serde(flatten)]
    client: ClientInfo,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
}

impl ApplicationInfo {
    fn of(app: &App, application: Application) -> Self {
        Self::of_saved(app, Saved { application, secret: None })
    }

    fn of_saved(app: &App, Saved { application, secret }: Saved) -> Self {
        let secret = secret.as_ref().map(ClientSecret::expose);
        Self {
            client: ClientInfo::of(&application, &app.config.base_url, secret),
            id: application.id,
            name: application.name.to_string(),
            slug: application.slug.to_string(),
            permission: application.demand.permission.map(|name| name.to_string()),
            second_factor: application.demand.second_factor,
            origins: application.origins.iter().map(ToString::to_string).collect(),
            rules: application.rules.iter().map(AccessRule::from).collect(),
            created_at: application.created_at,
            updated_at: application.updated_at,
        }
    }
}

/// It has a `permission` or `second_factor`, or else `public`.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AccessRule {
    /// The rule covers this path and all that is below it.
    path: String,
    /// `null` for every method. GET covers HEAD.
    methods: Option<Vec<String>>,
    permission: Option<String>,
    second_factor: Option<bool>,
    /// `true` opens the path to anyone. `false` alone asks only that the caller is signed in.
    public: Option<bool>,
}

impl From<&Rule> for AccessRule {
    fn from(rule: &Rule) -> Self {
        let RuleFields { path, methods, permission, second_factor, public } = rule.fields();
        Self { path, methods, permission, second_factor: Some(second_factor), public }
    }
}

impl From<AccessRule> for RuleFields {
    fn from(AccessRule { path, methods, permission, second_factor, public }: AccessRule) -> Self {
        Self { path, methods, permission, second_factor: second_factor.unwrap_or(false), public }
    }
}

/// A new application needs a name. In an update, a field left out stays as it is.
#[derive(Deserialize, ToSchema)]
pub(super) struct ApplicationFields {
    name: Option<String>,
    /// Made from the name, unless it is given.
    slug: Option<String>,
    /// `null` lets in every account.
    #[serde(default, deserialize_with = "nullable")]
    permission: Option<Option<String>>,
    second_factor: Option<bool>,
    /// Like `https://notes.example.com`, or `https://*.example.com` for its sub-domains.
    origins: Option<Vec<String>>,
    /// Replaces the whole list.
    #[schema(value_type = Option<Vec<AccessRule>>)]
    rules: Option<Vec<Value>>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    unknown: Map<String, Value>,
}

impl ApplicationFields {
    /// A misspelt field would leave something unguarded, so none is ignored.
    fn parse(self, client: ClientFields) -> Result<ApplicationChanges, Invalid> {
        let is_known =
            |name: &str| READ_ONLY.contains(&name) || ClientFields::NAMES.contains(&name);
        if let Some(name) = self.unknown.keys().find(|name| !is_known(name)) {
            return Err(Problem::rule("an application has no such field").at(name));
        }
        // Without `id`, these were not read from here, and their sender expects them to be kept.
        let is_chosen =
            |name: &&str| self.unknown.contains_key(*name) && !self.unknown.contains_key("id");
        if let Some(name) = ["client_id", "client_secret"].into_iter().find(is_chosen) {
            return Err(Problem::rule("the server makes this value, so leave it out").at(name));
        }
        parse_fields! {
            name = optional(&self.name, ApplicationName::parse),
            slug = optional(&self.slug, Slug::parse),
            permission = self.permission.map(|name| optional(&name, PermissionName::parse)).transpose(),
            origins = each(self.origins, OriginPattern::parse),
        }
        let rules =
            self.rules.map(|rules| Rule::gather(rules.iter().map(parse_rule))).transpose()?;
        let second_factor = self.second_factor;
        Ok(ApplicationChanges {
            name,
            slug,
            permission,
            second_factor,
            origins,
            rules,
            client: client.parse()?,
        })
    }
}

fn parse_rule(rule: &Value) -> Result<Rule, Invalid> {
    Rule::parse(&doorward_web::part::<AccessRule>(rule)?.into())
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Paging(window): ByHundreds,
) -> Outcome<Listed<ApplicationInfo>> {
    let page = app.run(move |d| d.applications().list(&caller, window)).await?;
    Ok(Listed(page.map(|application| ApplicationInfo::of(&app, application))))
}

pub(super) async fn get(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
) -> Outcome<Json<ApplicationInfo>> {
    let application = app.run(move |d| d.applications().get(&caller, &which)).await??;
    Ok(Json(ApplicationInfo::of(&app, application)))
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<ApplicationFields>,
    JsonBody(client): JsonBody<ClientFields>,
) -> Outcome<Created<ApplicationInfo>> {
    let fields = body.parse(client)?;
    let saved = app.run(move |d| d.applications().create(&caller, fields)).await??;
    Ok(Created(ApplicationInfo::of_saved(&app, saved)))
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
    JsonBody(body): JsonBody<ApplicationFields>,
    JsonBody(client): JsonBody<ClientFields>,
) -> Outcome<Json<ApplicationInfo>> {
    let changes = body.parse(client)?;
    let saved = app.run(move |d| d.applications().update(&caller, &which, changes)).await??;
    Ok(Json(ApplicationInfo::of_saved(&app, saved)))
}

pub(super) async fn delete(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.applications().delete(&caller, &which)).await??;
    Ok(Json::message("Application deleted successfully"))
}

path_parameter!(
    pub(super) ProxyName(Proxy),
    "proxy",
    json!({"type": "string", "enum": ["nginx", "caddy", "traefik"]}),
    Proxy::parse
);

#[derive(Deserialize, IntoParams)]
pub(super) struct ProxyOptions {
    /// Where the proxy reaches the application.
    #[param(default = "127.0.0.1:3000")]
    upstream: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct ProxyFile {
    configuration: String,
}

pub(super) async fn proxy_file(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
    ProxyName(proxy): ProxyName,
    Query(options): Query<ProxyOptions>,
) -> Outcome<Json<ProxyFile>> {
    let application = app.run(move |d| d.applications().get(&caller, &which)).await??;
    let upstream = optional(&options.upstream, Upstream::parse)
        .map_err(|problem| Failure::in_query(problem.at("upstream")))?;
    let configuration = proxy.configuration(
        &application,
        &upstream.unwrap_or_default(),
        app.config.whereabouts(),
    )?;
    Ok(Json(ProxyFile { configuration }))
}
