//! An account on the wire.

use chrono::{DateTime, Utc};
use doorward_domain::accounts::{
    Account, AccountChanges, AvatarUrl, Email, Identity, JsonObject, PersonName, PhoneNumber,
    ProfileChanges, Username,
};
use doorward_domain::roles::{BuiltInRole, RoleChoice, RoleName};
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use doorward_web::nullable;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::dialects::usernames::unless_address;

/// Both the contract's profile and its summary, which name two fields differently.
#[derive(Serialize, ToSchema)]
pub(super) struct User {
    user_id: Uuid,
    /// The same as `user_id`.
    id: Uuid,
    /// The integer id that the other dialects show.
    uid: i64,
    email: Option<String>,
    username: Option<String>,
    name: String,
    first_name: String,
    last_name: String,
    /// The highest of `user`, `auditor` and `admin`.
    role: &'static str,
    roles: Vec<String>,
    permissions: Vec<String>,
    /// `active` or `inactive`.
    status: &'static str,
    is_active: bool,
    is_verified: bool,
    is_approved: bool,
    approved_by: Option<String>,
    approved_at: Option<DateTime<Utc>>,
    /// Whether two-factor login is on, be it with an authenticator app or with passkeys.
    totp_enabled: bool,
    must_change_password: bool,
    phone_number: Option<String>,
    avatar_url: Option<String>,
    #[schema(value_type = Object)]
    preferences: Map<String, Value>,
    #[schema(value_type = Object)]
    metadata: Map<String, Value>,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    last_login: Option<DateTime<Utc>>,
    /// The same as `last_login`.
    last_login_at: Option<DateTime<Utc>>,
}

impl From<&Account> for User {
    fn from(account: &Account) -> Self {
        let approval = account.approval.as_ref();
        let profile = &account.profile;
        let object = |object: &Option<JsonObject>| {
            object.as_ref().map(JsonObject::to_map).unwrap_or_default()
        };
        Self {
            user_id: account.uuid,
            id: account.uuid,
            uid: account.id.0,
            email: account.email.as_ref().map(ToString::to_string),
            username: account.username.as_ref().map(ToString::to_string),
            name: account.full_name(),
            first_name: account.first_name.to_string(),
            last_name: account.last_name.to_string(),
            role: account.role_among(BuiltInRole::ALL).name(),
            roles: account.role_names().into_iter().map(String::from).collect(),
            permissions: account.permissions().into_iter().map(String::from).collect(),
            status: if account.disabled { "inactive" } else { "active" },
            is_active: !account.disabled,
            is_verified: account.email_confirmed,
            is_approved: approval.is_some(),
            approved_by: approval.and_then(|approval| approval.by.clone()),
            approved_at: approval.and_then(|approval| approval.at),
            totp_enabled: account.has_second_factor(),
            must_change_password: account.must_change_password,
            phone_number: profile.phone_number.as_ref().map(ToString::to_string),
            avatar_url: profile.avatar_url.as_ref().map(ToString::to_string),
            preferences: object(&profile.preferences),
            metadata: object(&profile.metadata),
            created_at: account.created_at,
            updated_at: account.updated_at,
            last_login: account.last_login_at,
            last_login_at: account.last_login_at,
        }
    }
}

impl From<Account> for User {
    fn from(account: Account) -> Self {
        Self::from(&account)
    }
}

/// What an owner may set freely. A field left out stays; `null` clears one of the last four.
#[derive(Deserialize, ToSchema)]
pub(super) struct ProfileFields {
    username: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<String>)]
    phone_number: Option<Option<String>>,
    /// An http or https URL.
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<String>)]
    avatar_url: Option<Option<String>>,
    /// Replaced whole; at most 8 KiB.
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<Object>)]
    preferences: Option<Option<Map<String, Value>>>,
    /// Replaced whole; at most 8 KiB. The owner can write it, so it proves nothing about them.
    #[serde(default, deserialize_with = "nullable")]
    #[schema(value_type = Option<Object>)]
    metadata: Option<Option<Map<String, Value>>>,
}

impl ProfileFields {
    /// For a new account.
    pub(super) fn into_identity(self, email: Option<Email>) -> Result<Identity, Invalid> {
        let username = unless_address(self.username.clone(), email.as_ref().map(Email::as_str));
        Ok(Identity { email, ..Self { username, ..self }.into_changes()?.into() })
    }

    pub(super) fn into_changes(self) -> Result<AccountChanges, Invalid> {
        // Forms send an empty string for a field that was left blank.
        let filled = |text: Option<String>| text.filter(|text| !text.trim().is_empty());
        parse_fields! {
            username = optional(&filled(self.username), Username::parse),
            first_name = optional(&self.first_name, PersonName::parse),
            last_name = optional(&self.last_name, PersonName::parse),
            phone_number = clearable(self.phone_number.map(filled), |text| PhoneNumber::parse(text)),
            avatar_url = clearable(self.avatar_url.map(filled), |text| AvatarUrl::parse(text)),
            preferences = clearable(self.preferences, JsonObject::parse),
            metadata = clearable(self.metadata, JsonObject::parse),
        }
        let profile = ProfileChanges { phone_number, avatar_url, preferences, metadata };
        Ok(AccountChanges { username, first_name, last_name, profile, ..AccountChanges::default() })
    }
}

fn clearable<Wire, T>(
    field: Option<Option<Wire>>,
    parse: impl Fn(&Wire) -> Result<T, Problem>,
) -> Result<Option<Option<T>>, Problem> {
    field.map(|value| value.as_ref().map(&parse).transpose()).transpose()
}

pub(super) fn named_roles(names: &[String]) -> Result<RoleChoice, Problem> {
    names.iter().map(|name| RoleName::parse(name)).collect::<Result<_, _>>().map(RoleChoice::Names)
}
