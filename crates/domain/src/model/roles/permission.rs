use crate::model::access::Access;
use crate::model::text::single_line;
use crate::model::{FieldRule, Problem};

named_enum! {
    /// The permissions that Doorward's own use cases ask for.
    pub enum Permission {
        UsersRead = "users:read",
        UsersWrite = "users:write",
        UsersDelete = "users:delete",
        RolesRead = "roles:read",
        RolesWrite = "roles:write",
        KeysRead = "keys:read",
        KeysWrite = "keys:write",
        AuditRead = "audit:read",
        TokensIntrospect = "tokens:introspect",
    }
}

impl Permission {
    pub(crate) const fn access(self) -> Access {
        match self {
            Self::UsersWrite | Self::UsersDelete | Self::RolesWrite | Self::KeysWrite => {
                Access::Write
            }
            Self::UsersRead
            | Self::RolesRead
            | Self::KeysRead
            | Self::AuditRead
            | Self::TokensIntrospect => Access::Read,
        }
    }
}

named_enum! {
    /// Those that came after the first release. The prefix keeps them apart from operators' own.
    pub enum LaterPermission {
        ApplicationsRead = "doorward:applications:read",
        ApplicationsWrite = "doorward:applications:write",
    }
}

impl LaterPermission {
    pub(crate) const fn access(self) -> Access {
        match self {
            Self::ApplicationsRead => Access::Read,
            Self::ApplicationsWrite => Access::Write,
        }
    }
}

/// The name of each built-in permission of any release, and the kind of access that it gives.
pub(crate) fn built_in_permissions() -> impl Iterator<Item = (&'static str, Access)> {
    let first = Permission::ALL.iter().map(|each| (each.name(), each.access()));
    first.chain(LaterPermission::ALL.iter().map(|each| (each.name(), each.access())))
}

text_value! {
    /// One of Doorward's permissions, or one of the operator's application.
    PermissionName
}

impl PermissionName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        match identifier(text)? {
            "read" | "write" => Err(FieldRule::ScopeAsPermission.broken()),
            name => Ok(Self(name.into())),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PermissionInfo {
    pub id: i64,
    pub name: PermissionName,
    pub description: String,
}

/// Role and permission names travel in headers and space-separated lists, so they stay plain.
pub(crate) fn identifier(text: &str) -> Result<&str, Problem> {
    let text = single_line(text, 1, 64)?;
    if !text.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-.:".contains(&b)) {
        return Err(FieldRule::Identifier.broken());
    }
    Ok(text)
}
