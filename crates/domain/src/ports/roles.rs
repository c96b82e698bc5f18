use crate::model::roles::{PermissionInfo, PermissionName, Role, RoleId};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait RoleStore {
    /// In order of id.
    fn all(&self) -> Stored<Vec<Role>>;
    /// Saves a new role under the id that this returns.
    fn insert(&self, role: &Role) -> Stored<RoleId>;
    fn update(&self, role: &Role) -> Stored<()>;
    /// Also takes the role from every account that has it, and gives `fallback` to those that have no other.
    fn delete(&self, id: RoleId, fallback: RoleId) -> Stored<()>;
    /// Every permission that a role has ever named, in order of id.
    fn permissions(&self) -> Stored<Vec<PermissionInfo>>;
    fn add_permission(&self, name: &PermissionName) -> Stored<()>;
}
