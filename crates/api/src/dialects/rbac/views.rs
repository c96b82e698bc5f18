use chrono::NaiveDateTime;
use doorward_domain::accounts::Account;
use doorward_domain::roles::{PermissionInfo, Role};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
struct RbacFields {
    id: i64,
    email: Option<String>,
    username: Option<String>,
    first_name: String,
    last_name: String,
    is_active: bool,
    is_superuser: bool,
    /// Present, as `false`, only while the e-mail address is unconfirmed.
    #[serde(skip_serializing_if = "Option::is_none")]
    is_verified: Option<bool>,
    /// UTC, with no zone.
    #[schema(value_type = String)]
    created_at: NaiveDateTime,
    #[schema(value_type = String)]
    updated_at: NaiveDateTime,
}

impl From<&Account> for RbacFields {
    fn from(account: &Account) -> Self {
        Self {
            id: account.id.0,
            email: account.email.as_ref().map(ToString::to_string),
            username: account.username.as_ref().map(ToString::to_string),
            first_name: account.first_name.to_string(),
            last_name: account.last_name.to_string(),
            is_active: !account.disabled,
            is_superuser: account.is_admin(),
            is_verified: account.has_unconfirmed_email().then_some(false),
            created_at: account.created_at.naive_utc(),
            updated_at: account.updated_at.naive_utc(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct RbacUser {
    #[serde(flatten)]
    fields: RbacFields,
    roles: Vec<String>,
}

impl From<&Account> for RbacUser {
    fn from(account: &Account) -> Self {
        Self {
            fields: account.into(),
            roles: account.roles.iter().map(|role| role.name.to_string()).collect(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct RbacUserDetails {
    #[serde(flatten)]
    fields: RbacFields,
    roles: Vec<RbacRole>,
}

#[derive(Serialize, ToSchema)]
struct RbacRole {
    id: i64,
    name: String,
    description: String,
    permissions: Vec<RbacPermission>,
}

#[derive(Serialize, ToSchema)]
struct RbacPermission {
    id: i64,
    name: String,
    description: String,
}

impl RbacUserDetails {
    pub(super) fn new(account: &Account, known: &[PermissionInfo]) -> Self {
        let permission = |info: &PermissionInfo| RbacPermission {
            id: info.id,
            name: info.name.to_string(),
            description: info.description.clone(),
        };
        let role = |role: &Role| RbacRole {
            id: role.id.0,
            name: role.name.to_string(),
            description: role.description.to_string(),
            permissions: known
                .iter()
                .filter(|info| role.permissions.contains(&info.name))
                .map(permission)
                .collect(),
        };
        Self { fields: account.into(), roles: account.roles.iter().map(role).collect() }
    }
}
