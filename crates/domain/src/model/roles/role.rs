use super::{PermissionName, identifier};
use crate::model::Problem;
use crate::model::text::single_line;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoleId(pub i64);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Role {
    pub id: RoleId,
    pub name: RoleName,
    pub description: Description,
    /// Sorted. The admin role lists every known permission.
    pub permissions: Vec<PermissionName>,
}

impl Role {
    pub fn is_built_in(&self) -> bool {
        BuiltInRole::ALL.iter().any(|role| role.id() == self.id)
    }

    pub(crate) fn lists(&self, permission: &str) -> bool {
        self.permissions.iter().any(|listed| listed.as_str() == permission)
    }
}

/// The roles that every database has, lowest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum BuiltInRole {
    User = 1,
    Auditor = 2,
    Admin = 3,
}

impl BuiltInRole {
    pub const ALL: &[Self] = &[Self::User, Self::Auditor, Self::Admin];
    /// The roles known to a contract that has no auditors.
    pub const USER_OR_ADMIN: &[Self] = &[Self::User, Self::Admin];

    pub const fn id(self) -> RoleId {
        RoleId(self as i64)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::User => "user",
            Self::Auditor => "auditor",
            Self::Admin => "admin",
        }
    }
}

text_value! {
    /// In lower case, so that `Admin` cannot be a second role that passes for the first.
    RoleName
}

impl RoleName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(identifier(text)?.to_ascii_lowercase()))
    }
}

impl From<BuiltInRole> for RoleName {
    fn from(role: BuiltInRole) -> Self {
        Self(role.name().into())
    }
}

text_value! {
    #[derive(Default)]
    Description
}

impl Description {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 0, 255)?.into()))
    }
}
