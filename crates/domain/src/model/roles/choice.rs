use super::{BuiltInRole, Role, RoleId, RoleName};
use crate::model::accounts::Account;
use crate::model::{Invalid, Problem, Result};

/// The ways in which callers say what roles an account should have.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum RoleChoice {
    /// Exactly these.
    Names(Vec<RoleName>),
    /// Exactly these.
    Ids(Vec<RoleId>),
    /// This one in place of any among `known`. Roles that the dialect cannot see stay.
    Single {
        role: RoleName,
        known: &'static [BuiltInRole],
    },
    Add(RoleName),
    Remove(RoleName),
}

impl Default for RoleChoice {
    fn default() -> Self {
        Self::Ids(Vec::new())
    }
}

impl RoleChoice {
    /// The roles that `account` ends up with, out of all `roles`: `user`, if it would have none.
    pub(crate) fn pick(&self, mut roles: Vec<Role>, account: &Account) -> Result<Vec<Role>> {
        let mut chosen = self.ids(&roles, account)?;
        if chosen.is_empty() {
            chosen.push(BuiltInRole::User.id());
        }
        roles.retain(|role| chosen.contains(&role.id));
        Ok(roles)
    }

    fn ids(&self, roles: &[Role], account: &Account) -> Result<Vec<RoleId>, Invalid> {
        let named = |name: &RoleName, field| {
            let role = roles.iter().find(|role| role.name == *name);
            role.map(|role| role.id).ok_or_else(|| Problem::UnknownRole(name.to_string()).at(field))
        };
        let held = account.roles.iter().map(|role| role.id);
        match self {
            Self::Names(names) => names.iter().map(|name| named(name, "roles")).collect(),
            Self::Ids(ids) => {
                match ids.iter().find(|id| roles.iter().all(|role| role.id != **id)) {
                    Some(id) => Err(Problem::UnknownRole(id.0.to_string()).at("role_ids")),
                    None => Ok(ids.clone()),
                }
            }
            // A client that sends back the role it was shown asks for no change.
            Self::Single { role, known } if account.role_among(known).name() == role.as_str() => {
                Ok(held.collect())
            }
            Self::Single { role, known } => {
                let unseen = held.filter(|id| known.iter().all(|role| role.id() != *id));
                Ok(unseen.chain([named(role, "role")?]).collect())
            }
            Self::Add(role) => Ok(held.chain([named(role, "role")?]).collect()),
            Self::Remove(role) => {
                let removed = named(role, "role")?;
                Ok(held.filter(|id| *id != removed).collect())
            }
        }
    }
}
