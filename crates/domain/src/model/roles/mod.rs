//! Roles and the permissions they carry.

mod choice;
mod editing;
mod permission;
mod role;

pub use choice::RoleChoice;
pub use editing::RoleChanges;
pub(crate) use editing::{check_permission_count, check_role_count};
pub use permission::LaterPermission;
pub(crate) use permission::built_in_permissions;
pub(crate) use permission::identifier;
pub use permission::{Permission, PermissionInfo, PermissionName};
pub use role::{BuiltInRole, Description, Role, RoleId, RoleName};
