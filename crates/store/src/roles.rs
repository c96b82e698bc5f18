use diesel::prelude::*;
use diesel::sql_types::BigInt;
use doorward_domain::roles::{
    Description, PermissionInfo, PermissionName, Role, RoleId, RoleName, RoleStore,
};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};

use crate::schema::{permissions, roles};
use crate::unit::Unit;

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = roles)]
pub(crate) struct RoleRow {
    pub(crate) id: i64,
    name: String,
    description: String,
    permissions: String,
}

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = permissions)]
pub(crate) struct PermissionRow {
    pub(crate) id: i64,
    name: String,
    description: String,
}

impl From<RoleRow> for Role {
    fn from(row: RoleRow) -> Self {
        let names = row.permissions.split_whitespace();
        Self {
            id: RoleId(row.id),
            name: RoleName::from_stored(row.name),
            description: Description::from_stored(row.description),
            permissions: names.map(|name| PermissionName::from_stored(name.into())).collect(),
        }
    }
}

#[derive(Insertable, AsChangeset)]
#[diesel(table_name = roles)]
struct RoleWrite<'a> {
    name: &'a str,
    description: &'a str,
    permissions: String,
}

impl<'a> From<&'a Role> for RoleWrite<'a> {
    fn from(role: &'a Role) -> Self {
        let permissions =
            Vec::from_iter(role.permissions.iter().map(PermissionName::as_str)).join(" ");
        Self { name: role.name.as_str(), description: role.description.as_str(), permissions }
    }
}

impl RoleStore for Unit {
    fn all(&self) -> Stored<Vec<Role>> {
        let rows: Vec<RoleRow> = query!(self, |conn| roles::table.order(roles::id).load(conn))?;
        Ok(rows.into_iter().map(Role::from).collect())
    }

    fn insert(&self, role: &Role) -> Stored<RoleId> {
        let row = RoleWrite::from(role);
        query!(self, |conn| {
            diesel::insert_into(roles::table).values(&row).returning(roles::id).get_result(conn)
        })
        .map(RoleId)
    }

    fn update(&self, role: &Role) -> Stored<()> {
        let row = RoleWrite::from(role);
        query!(self, |conn| diesel::update(roles::table.find(role.id.0)).set(&row).execute(conn))
            .map(drop)
    }

    fn delete(&self, id: RoleId, fallback: RoleId) -> Stored<()> {
        let reassign = diesel::sql_query(
            "UPDATE account_roles SET role_id = $1 WHERE role_id = $2 AND NOT EXISTS (
                 SELECT 1 FROM account_roles AS other
                 WHERE other.account_id = account_roles.account_id AND other.role_id <> $2)",
        );
        query!(self, |conn| reassign
            .bind::<BigInt, _>(fallback.0)
            .bind::<BigInt, _>(id.0)
            .execute(conn))?;
        query!(self, |conn| diesel::delete(roles::table.find(id.0)).execute(conn)).map(drop)
    }

    fn permissions(&self) -> Stored<Vec<PermissionInfo>> {
        let rows: Vec<PermissionRow> =
            query!(self, |conn| permissions::table.order(permissions::id).load(conn))?;
        let info = |PermissionRow { id, name, description }| PermissionInfo {
            id,
            name: PermissionName::from_stored(name),
            description,
        };
        Ok(rows.into_iter().map(info).collect())
    }

    fn add_permission(&self, name: &PermissionName) -> Stored<()> {
        let row = (permissions::name.eq(name.as_str()), permissions::description.eq(""));
        query!(self, |conn| diesel::insert_into(permissions::table).values(row).execute(conn))
            .map(drop)
    }
}
