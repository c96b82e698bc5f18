use super::{Description, PermissionName, Role, RoleName};
use crate::model::{Problem, Result};

/// Roles are loaded with every credential check, so they stay small.
const MAX_PERMISSIONS: usize = 200;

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
