//! Roles and scopes, as the model understands them.

use std::collections::BTreeSet;

use doorward_domain::roles::RoleName;

pub(crate) type Permissions = BTreeSet<&'static str>;

/// Stands for all that only the admin role has.
pub(crate) const EVERYTHING_ELSE: &str = "*";
pub(crate) const NARROW_SCOPES: [&str; 3] = ["users:read", "users:write", "keys:write"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Support,
    /// That of a limited admin.
    Manager,
    Auditor,
    Admin,
}

impl Role {
    pub(crate) const ALL: [Self; 4] = [Self::Support, Self::Manager, Self::Auditor, Self::Admin];

    pub(crate) fn name(self) -> RoleName {
        RoleName::parse(&format!("{self:?}").to_lowercase()).unwrap()
    }

    pub(crate) fn permissions(self) -> Permissions {
        match self {
            Self::Support => ["users:read"].into(),
            Self::Manager => ["users:read", "users:write", "users:delete"].into(),
            Self::Auditor => ["audit:read"].into(),
            Self::Admin => {
                &(&Self::Manager.permissions() | &Self::Auditor.permissions())
                    | &["keys:write", EVERYTHING_ELSE].into()
            }
        }
    }
}

/// How much of its account's rights a credential has, least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// Only [`NARROW_SCOPES`].
    Narrow,
    Whole,
}

impl Scope {
    pub(crate) fn limit(self, permissions: Permissions) -> Permissions {
        match self {
            Self::Narrow => &permissions & &NARROW_SCOPES.into(),
            Self::Whole => permissions,
        }
    }
}

pub(crate) fn includes(permissions: &Permissions, name: &str) -> bool {
    permissions.contains(name) || permissions.contains(EVERYTHING_ELSE)
}
