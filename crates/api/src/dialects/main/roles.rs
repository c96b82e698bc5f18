use doorward_domain::access::Caller;
use doorward_domain::roles::{Description, PermissionName, Role, RoleChanges, RoleName};
use doorward_domain::{Invalid, optional, parse_fields};
use doorward_web::{App, Created, Json, JsonBody, Listed, Message, Outcome, RoleIdParameter};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::paging::{ByHundreds, Paging};

#[derive(Serialize, ToSchema)]
pub(super) struct RoleInfo {
    id: i64,
    name: String,
    description: String,
    permissions: Vec<String>,
    /// Built-in roles cannot be changed or deleted.
    built_in: bool,
}

impl From<Role> for RoleInfo {
    fn from(role: Role) -> Self {
        Self {
            id: role.id.0,
            name: role.name.to_string(),
            description: role.description.to_string(),
            permissions: role.permissions.iter().map(ToString::to_string).collect(),
            built_in: role.is_built_in(),
        }
    }
}

/// A new role needs a name. In an update, a field left out stays as it is.
#[derive(Deserialize, ToSchema)]
pub(super) struct RoleFields {
    name: Option<String>,
    description: Option<String>,
    /// Doorward's own, or your application's: a permission exists once a role names it.
    permissions: Option<Vec<String>>,
}

impl RoleFields {
    fn parse(self) -> Result<RoleChanges, Invalid> {
        let names =
            |names: Vec<String>| names.iter().map(|name| PermissionName::parse(name)).collect();
        parse_fields! {
            name = optional(&self.name, RoleName::parse),
            description = optional(&self.description, Description::parse),
            permissions = self.permissions.map(names).transpose(),
        }
        Ok(RoleChanges { name, description, permissions })
    }
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Paging(window): ByHundreds,
) -> Outcome<Listed<RoleInfo>> {
    Ok(Listed(app.run(move |d| d.roles(&caller, window)).await?.map(RoleInfo::from)))
}

pub(super) async fn get(
    app: App,
    caller: Caller,
    RoleIdParameter(id): RoleIdParameter,
) -> Outcome<Json<RoleInfo>> {
    Ok(Json(app.run(move |d| d.role(&caller, id)).await?.into()))
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<RoleFields>,
) -> Outcome<Created<RoleInfo>> {
    let fields = body.parse()?;
    Ok(Created(app.run(move |d| d.create_role(&caller, fields)).await?.into()))
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    RoleIdParameter(id): RoleIdParameter,
    JsonBody(body): JsonBody<RoleFields>,
) -> Outcome<Json<RoleInfo>> {
    let changes = body.parse()?;
    Ok(Json(app.run(move |d| d.update_role(&caller, id, changes)).await?.into()))
}

pub(super) async fn delete(
    app: App,
    caller: Caller,
    RoleIdParameter(id): RoleIdParameter,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.delete_role(&caller, id)).await?;
    Ok(Json::message("Role deleted successfully"))
}

#[derive(Serialize, ToSchema)]
pub(super) struct KnownPermission {
    id: i64,
    name: String,
    description: String,
}

pub(super) async fn permissions(
    app: App,
    caller: Caller,
    Paging(window): ByHundreds,
) -> Outcome<Listed<KnownPermission>> {
    let page = app.run(move |d| d.permissions(&caller, window)).await?;
    Ok(Listed(page.map(|info| KnownPermission {
        id: info.id,
        name: info.name.to_string(),
        description: info.description,
    })))
}
