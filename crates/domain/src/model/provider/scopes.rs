use std::fmt;

use super::{ErrorCode, Parameters, ProtocolError};
use crate::model::applications::{Client, GrantType};
use crate::model::roles::PermissionName;

named_enum! {
    /// Something that an application asks of a person.
    pub enum Scope {
        OpenId = "openid",
        Profile = "profile",
        Email = "email",
        Phone = "phone",
        Groups = "groups",
        /// To go on when the browser's session has run out, though not after a logout.
        OfflineAccess = "offline_access",
    }
}

/// In the order of [`Scope::ALL`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Scopes(Vec<Scope>);

impl Scopes {
    /// Leaves out names that it does not know, so that no token vouches for one.
    pub fn parse(text: &str) -> Self {
        Self::those(|scope| text.split([' ', ',']).any(|name| name == scope.name()))
    }

    /// A client that cannot refresh has no use for `offline_access`, so nobody is asked for it.
    pub(crate) fn asked_by(
        client: &Client,
        parameters: &Parameters,
    ) -> Result<Self, ProtocolError> {
        let asked = Self::parse(parameters.get("scope")?.unwrap_or_default());
        let refreshes = client.may_use(GrantType::RefreshToken);
        Ok(Self::those(|scope| asked.has(scope) && (refreshes || scope != Scope::OfflineAccess)))
    }

    pub fn has(&self, scope: Scope) -> bool {
        self.0.contains(&scope)
    }

    pub fn as_slice(&self) -> &[Scope] {
        &self.0
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        other.0.iter().all(|scope| self.has(*scope))
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        Self::those(|scope| self.has(scope) || other.has(scope))
    }

    pub(crate) fn with(&self, added: Scope) -> Self {
        Self::those(|scope| self.has(scope) || scope == added)
    }

    fn those(is_in: impl Fn(Scope) -> bool) -> Self {
        Self(Scope::ALL.iter().copied().filter(|scope| is_in(*scope)).collect())
    }
}

impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(|scope| scope.name())).join(" "))
    }
}

/// A client that acts for itself has its permissions for scopes: those that it names, or else all.
/// Some send a person's scopes with every request, so those are passed over.
pub(crate) fn permissions_asked(
    client: &Client,
    parameters: &Parameters,
) -> Result<Vec<PermissionName>, ProtocolError> {
    let is_given = |name: &str| client.permissions.iter().any(|own| own.as_str() == name);
    let mut asked = Vec::from_iter(parameters.get("scope")?.unwrap_or_default().split_whitespace());
    asked.retain(|name| is_given(name) || Scope::named(name).is_none());
    if !asked.iter().all(|name| is_given(name)) {
        return Err(ErrorCode::InvalidScope
            .because("The scope may name only the application's client_permissions"));
    }
    let is_asked = |own: &&PermissionName| asked.is_empty() || asked.contains(&own.as_str());
    Ok(client.permissions.iter().filter(is_asked).cloned().collect())
}
