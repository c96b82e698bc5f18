//! A role that an application's `groups` claim names gives rights there that Doorward cannot see.

use super::Application;
use crate::model::access::Denial;
use crate::model::roles::{BuiltInRole, LaterPermission, RoleName};

/// The applications that name any groups.
pub(crate) struct Groups(pub(crate) Vec<Application>);

impl Groups {
    /// To give out, make or rename such a role takes the right to edit each application that names
    /// it. Anyone gets `user` by signing up, so that one is free.
    pub(crate) fn check_giver<'a>(
        &self,
        roles: impl IntoIterator<Item = &'a RoleName>,
        holds: impl Fn(&str) -> bool,
    ) -> Result<(), Denial> {
        let may_edit = |application: &Application| {
            holds(LaterPermission::ApplicationsWrite.name())
                && application.at_stake().iter().all(|name| holds(name.as_str()))
        };
        let may_give = |role: &RoleName| {
            role.as_str() == BuiltInRole::User.name()
                || self.0.iter().filter(|it| it.client.groups.contains(role)).all(may_edit)
        };
        if roles.into_iter().all(may_give) { Ok(()) } else { Err(Denial::Outranked) }
    }
}
