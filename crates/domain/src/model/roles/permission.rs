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
