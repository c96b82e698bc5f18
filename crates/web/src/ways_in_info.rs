//! Ways in and identity providers, as the API and the command line show them.

use chrono::{DateTime, Utc};
use doorward_domain::internal::{
    IdentityProvider, LinkedIdentity, Passkey, PasskeyOptions, WaysIn,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub struct WaysInInfo {
    password: bool,
    /// Whether the account can sign in with a code by mail.
    email_code: bool,
    passkeys: Vec<PasskeyInfo>,
    identities: Vec<IdentityInfo>,
    /// Whether every sign-in with one factor is asked for another.
    two_factor_login: bool,
    /// Whether an authenticator app is enrolled.
    authenticator: bool,
    /// The id of the identity provider that made the account, if that allows it no other way in.
    bound_to: Option<Uuid>,
}

impl From<WaysIn> for WaysInInfo {
    fn from(ways: WaysIn) -> Self {
        Self {
            password: ways.has_password,
            email_code: ways.by_email,
            passkeys: ways.passkeys.into_iter().map(Into::into).collect(),
            identities: ways.identities.into_iter().map(Into::into).collect(),
            two_factor_login: ways.has_two_factor_login,
            authenticator: ways.has_authenticator,
            bound_to: ways.bound_to,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct PasskeyInfo {
    id: Uuid,
    name: String,
    /// Whether it checked a PIN, a fingerprint or a face when it was made. If not, it is only a second step.
    user_verified: bool,
    /// Whether its authenticator last said that it is backed up.
    synced: bool,
    created_at: DateTime<Utc>,
    last_used_at: Option<DateTime<Utc>>,
}

impl From<Passkey> for PasskeyInfo {
    fn from(Passkey { id, name, state, created_at, last_used_at, .. }: Passkey) -> Self {
        Self {
            id,
            name: name.to_string(),
            user_verified: state.verified_user,
            synced: state.is_synced,
            created_at,
            last_used_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct PasskeyPrompt {
    /// Send it with the credential. It works once, within five minutes.
    flow: String,
    /// For `parseCreationOptionsFromJSON` or `parseRequestOptionsFromJSON` of `PublicKeyCredential`.
    #[serde(rename = "publicKey")]
    #[schema(value_type = Object)]
    public_key: Value,
}

impl From<PasskeyOptions> for PasskeyPrompt {
    fn from(PasskeyOptions { flow, public_key }: PasskeyOptions) -> Self {
        Self { flow: flow.expose().into(), public_key }
    }
}

#[derive(Serialize, ToSchema)]
pub struct IdentityInfo {
    id: Uuid,
    /// The identity provider's slug.
    provider: String,
    provider_name: String,
    subject: String,
    /// The e-mail address or the username that the provider last gave.
    label: String,
    created_at: DateTime<Utc>,
    last_used_at: Option<DateTime<Utc>>,
}

impl From<LinkedIdentity> for IdentityInfo {
    fn from(LinkedIdentity { identity, provider_slug, provider_name, .. }: LinkedIdentity) -> Self {
        Self {
            id: identity.id,
            provider: provider_slug.to_string(),
            provider_name: provider_name.to_string(),
            subject: identity.subject,
            label: identity.label,
            created_at: identity.created_at,
            last_used_at: identity.last_used_at,
        }
    }
}

/// Gives the role to the group's members.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct GroupRoleInfo {
    pub group: String,
    pub role: String,
}

#[derive(Serialize, ToSchema)]
pub struct IdentityProviderInfo {
    id: Uuid,
    slug: String,
    name: String,
    kind: &'static str,
    issuer: String,
    /// What to register at the provider.
    redirect_uri: String,
    client_id: String,
    /// The secret itself is never shown.
    has_client_secret: bool,
    team_id: Option<String>,
    key_id: Option<String>,
    scopes: Vec<String>,
    enabled: bool,
    admit_all: bool,
    trust_email: bool,
    trust_amr: bool,
    allow_other_ways_in: bool,
    groups_claim: String,
    group_roles: Vec<GroupRoleInfo>,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
}

impl IdentityProviderInfo {
    pub fn new(provider: IdentityProvider, base_url: &str) -> Self {
        let group_roles = provider
            .group_roles
            .iter()
            .map(|it| GroupRoleInfo { group: it.group.clone(), role: it.role.name.to_string() });
        Self {
            group_roles: group_roles.collect(),
            redirect_uri: provider.redirect_uri(base_url),
            id: provider.id,
            slug: provider.slug.to_string(),
            name: provider.name.to_string(),
            kind: provider.kind.name(),
            issuer: provider.issuer,
            client_id: provider.client_id,
            has_client_secret: provider.has_secret,
            team_id: provider.team_id,
            key_id: provider.key_id,
            scopes: provider.scopes,
            enabled: provider.enabled,
            admit_all: provider.admit_all,
            trust_email: provider.trust_email,
            trust_amr: provider.trust_amr,
            allow_other_ways_in: provider.allow_other_ways_in,
            groups_claim: provider.groups_claim,
            created_at: provider.created_at,
            updated_at: provider.updated_at,
        }
    }
}
