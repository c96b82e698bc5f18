//! Which roles here someone gets for their roles and groups there.

use crate::model::roles::{BuiltInRole, Role, RoleName};
use crate::model::{Invalid, Problem};

/// Some systems shut people out with a role or a group.
const BARRING: [&str; 9] = [
    "banned",
    "blocked",
    "deactivated",
    "deleted",
    "disabled",
    "inactive",
    "locked",
    "pending",
    "suspended",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Membership {
    /// From the `role` column of a plain table, which names Doorward's own roles.
    OwnRole(String),
    /// From the `role` column of another system, where `admin` means what it means here.
    Role(String),
    /// Any other role or group. One that is called `admin` may rule over something else entirely.
    Group(String),
}

impl Membership {
    pub fn name(&self) -> &str {
        let (Self::OwnRole(name) | Self::Role(name) | Self::Group(name)) = self;
        name
    }

    /// A role column may have several of Doorward's roles with only spaces between them.
    fn split(self, roles: &[Role]) -> Vec<Self> {
        let is_role =
            |word: &str| roles.iter().any(|role| role.name.as_str().eq_ignore_ascii_case(word));
        match &self {
            Self::Role(names) if names.split_whitespace().all(is_role) => {
                names.split_whitespace().map(|name| Self::Role(name.into())).collect()
            }
            Self::OwnRole(_) | Self::Role(_) | Self::Group(_) => vec![self],
        }
    }

    fn role<'a>(
        &self,
        roles: &'a [Role],
        role_map: &[(String, RoleName)],
    ) -> Result<Option<&'a Role>, Problem> {
        let name = self.name().to_lowercase();
        let named = |wanted: &str| roles.iter().find(|role| role.name.as_str() == wanted);
        if let Some((_, role)) = role_map.iter().find(|(from, _)| from.to_lowercase() == name) {
            return Ok(named(role.as_str()));
        }
        let is_barring =
            name.split(|c: char| !c.is_alphabetic()).any(|word| BARRING.contains(&word));
        let refuse = |reason: String| Err(Problem::Rule(reason.into()));
        match (self, named(&name)) {
            (Self::OwnRole(_), Some(role)) => Ok(Some(role)),
            (Self::OwnRole(_), None) => refuse(format!(
                "{}; create it first, or give another with --map-role",
                Problem::UnknownRole(name.escape_debug().to_string())
            )),
            (Self::Role(_) | Self::Group(_), _) if is_barring => refuse(format!(
                "{:?} may have kept this person out; to let them in, give it a role with --map-role",
                self.name()
            )),
            (Self::Group(_), Some(role)) if role.id == BuiltInRole::Admin.id() => Ok(None),
            (Self::Role(_) | Self::Group(_), role) => Ok(role),
        }
    }
}

/// What each of someone's memberships brings them.
#[derive(Debug)]
pub(crate) struct Grants(pub(crate) Vec<(Membership, Option<RoleName>)>);

impl Grants {
    pub(crate) fn of(
        memberships: Vec<Membership>,
        roles: &[Role],
        role_map: &[(String, RoleName)],
    ) -> Result<Self, Invalid> {
        let grant = |membership: Membership| {
            let field = if matches!(membership, Membership::Group(_)) { "groups" } else { "roles" };
            let role = membership.role(roles, role_map).map_err(|problem| problem.at(field))?;
            Ok((membership, role.map(|role| role.name.clone())))
        };
        let each = memberships.into_iter().flat_map(|membership| membership.split(roles));
        each.map(grant).collect::<Result<_, _>>().map(Self)
    }

    /// A group adds to what everyone has, while a role column says all that there is.
    pub(crate) fn roles(&self) -> Vec<RoleName> {
        let has_role = (self.0.iter()).any(|(membership, role)| {
            role.is_some() && !matches!(membership, Membership::Group(_))
        });
        let everyones = (!has_role).then(|| BuiltInRole::User.into());
        self.0.iter().filter_map(|(_, role)| role.clone()).chain(everyones).collect()
    }
}
