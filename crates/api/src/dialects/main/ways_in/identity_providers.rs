use doorward_domain::access::Caller;
use doorward_domain::internal::ProviderFields;
use doorward_web::{
    App, Created, GroupRoleInfo, IdentityProviderInfo, Json, JsonBody, Listed, Message, Outcome,
    ProviderId,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::listing::whole;

/// A field that is left out stays as it is, or has its default.
#[derive(Deserialize, ToSchema)]
pub(super) struct IdentityProviderFields {
    /// `oidc`, which is the default, `google`, `github`, `microsoft`, `apple` or `gitlab`. It never changes.
    kind: Option<String>,
    /// What the sign-in page calls it. Required for `oidc`.
    name: Option<String>,
    /// Made from the name unless it is given. It never changes.
    slug: Option<String>,
    /// Required for `oidc`. A new one drops all links to the provider.
    issuer: Option<String>,
    client_id: Option<String>,
    /// For Apple, the text of the `.p8` key file.
    client_secret: Option<String>,
    /// For Apple.
    team_id: Option<String>,
    /// For Apple.
    key_id: Option<String>,
    /// Empty for the usual ones of its kind.
    scopes: Option<Vec<String>>,
    enabled: Option<bool>,
    /// All of its people get an account, whatever the sign-up policy says.
    admit_all: Option<bool>,
    /// An e-mail address that it has verified joins the account that has the same one.
    trust_email: Option<bool>,
    /// `mfa` in its `amr` claim counts as two factors.
    trust_amr: Option<bool>,
    /// The accounts that it makes may get a password, passkeys, keys and other providers.
    allow_other_ways_in: Option<bool>,
    /// The claim that lists a person's groups; `groups` by default.
    groups_claim: Option<String>,
    /// Each of these roles is given or taken at every sign-in.
    group_roles: Option<Vec<GroupRoleInfo>>,
}

impl From<IdentityProviderFields> for ProviderFields {
    fn from(body: IdentityProviderFields) -> Self {
        let pairs =
            |all: Vec<GroupRoleInfo>| all.into_iter().map(|it| (it.group, it.role)).collect();
        Self {
            kind: body.kind,
            name: body.name,
            slug: body.slug,
            issuer: body.issuer,
            client_id: body.client_id,
            client_secret: body.client_secret.map(Into::into),
            team_id: body.team_id,
            key_id: body.key_id,
            scopes: body.scopes,
            enabled: body.enabled,
            admit_all: body.admit_all,
            trust_email: body.trust_email,
            trust_amr: body.trust_amr,
            allow_other_ways_in: body.allow_other_ways_in,
            groups_claim: body.groups_claim,
            group_roles: body.group_roles.map(pairs),
        }
    }
}

pub(super) async fn list(app: App, caller: Caller) -> Outcome<Listed<IdentityProviderInfo>> {
    let all = app.run(move |d| d.identity_providers().list(&caller)).await?;
    Ok(whole(
        all.into_iter().map(|provider| IdentityProviderInfo::new(provider, &app.config.base_url)),
    ))
}

pub(super) async fn get(
    app: App,
    caller: Caller,
    ProviderId(which): ProviderId,
) -> Outcome<Json<IdentityProviderInfo>> {
    let provider = app.run(move |d| d.identity_providers().get(&caller, &which)).await??;
    Ok(Json(IdentityProviderInfo::new(provider, &app.config.base_url)))
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<IdentityProviderFields>,
) -> Outcome<Created<IdentityProviderInfo>> {
    let fields = ProviderFields::from(body).parse()?;
    let provider = app.run(move |d| d.identity_providers().create(&caller, &fields)).await??;
    Ok(Created(IdentityProviderInfo::new(provider, &app.config.base_url)))
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    ProviderId(which): ProviderId,
    JsonBody(body): JsonBody<IdentityProviderFields>,
) -> Outcome<Json<IdentityProviderInfo>> {
    let changes = ProviderFields::from(body).parse()?;
    let provider =
        app.run(move |d| d.identity_providers().update(&caller, &which, &changes)).await??;
    Ok(Json(IdentityProviderInfo::new(provider, &app.config.base_url)))
}

pub(super) async fn delete(
    app: App,
    caller: Caller,
    ProviderId(which): ProviderId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.identity_providers().delete(&caller, &which)).await??;
    Ok(Json::message("Identity provider deleted"))
}

/// Only a person's sign-in shows whether the provider also accepts the client's id and secret.
#[derive(Serialize, ToSchema)]
pub(super) struct ProviderTest {
    ok: bool,
    error: Option<String>,
}

pub(super) async fn test(
    app: App,
    caller: Caller,
    ProviderId(which): ProviderId,
) -> Outcome<Json<ProviderTest>> {
    let doorward = app.doorward.clone();
    let error =
        app.run_apart(move || doorward.identity_providers().probe(&caller, &which)).await??;
    Ok(Json(ProviderTest { ok: error.is_none(), error }))
}
