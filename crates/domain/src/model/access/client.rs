use uuid::Uuid;

use crate::model::roles::PermissionName;

/// An application that acts for itself, as its token has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ActingClient {
    pub(crate) id: Uuid,
    pub(crate) name: String,
    /// Those in the token's scope that the application still has.
    pub(crate) permissions: Vec<PermissionName>,
    /// The number of the secret that it used.
    pub(crate) secret: i32,
}

impl ActingClient {
    pub(crate) fn holds(&self, permission: &str) -> bool {
        self.permissions.iter().any(|own| own.as_str() == permission)
    }
}
