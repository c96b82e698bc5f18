use super::{Description, PermissionName, Role, RoleName};
use crate::model::{Invalid, Problem, Result};

/// Roles are loaded with every credential check, so they stay small.
const MAX_PERMISSIONS: usize = 200;

/// Lists of all roles and all permissions are held in memory, and shown whole in forms.
const MAX_ROLES: usize = 1000;
const MAX_KNOWN_PERMISSIONS: usize = 10_000;

pub(crate) fn check_role_count(count: usize) -> Result<(), Invalid> {
    check_count(count, MAX_ROLES, "roles", "name")
}

pub(crate) fn check_permission_count(count: usize) -> Result<(), Invalid> {
    check_count(count, MAX_KNOWN_PERMISSIONS, "permissions", "permissions")
}

fn check_count(count: usize, most: usize, things: &str, field: &str) -> Result<(), Invalid> {
    if count > most {
        return Err(Problem::Rule(format!("a server has at most {most} {things}").into()).at(field));
    }
    Ok(())
}

/// A field that is `None` stays as it is.
#[derive(Debug, Default)]
pub struct RoleChanges {
    pub name: Option<RoleName>,
    pub description: Option<Description>,
    pub permissions: Option<Vec<PermissionName>>,
}

impl RoleChanges {
    pub(crate) fn applied_to(self, role: Role) -> Result<Role> {
        let mut permissions = self.permissions.unwrap_or(role.permissions);
        permissions.sort();
        permissions.dedup();
        if permissions.len() > MAX_PERMISSIONS {
            let rule = format!("a role has at most {MAX_PERMISSIONS} permissions");
            return Err(Problem::Rule(rule.into()).at("permissions").into());
        }
        let name = self.name.unwrap_or(role.name);
        let description = self.description.unwrap_or(role.description);
        Ok(Role { id: role.id, name, description, permissions })
    }
}
