//! Inviting many people at once.

use super::Invitations;
use crate::model::access::{Caller, Denial};
use crate::model::invitations::{InvitationRefusal, ListedInvitation, Pasted};
use crate::model::roles::{Permission, RoleChoice};
use crate::model::{Error, Problem, Result};
use crate::use_cases::applications::groups::{gained, require_right_to_give};

/// Why one entry of a list got no invitation.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Skipped {
    #[error(transparent)]
    Invalid(Problem),
    #[error(transparent)]
    Refused(InvitationRefusal),
    /// The entry has an invitation or an account with roles that the caller cannot grant.
    #[error("{}", Denial::Outranked)]
    Outranked,
    #[error("Too much mail; try again in {retry_after} seconds")]
    Throttled { retry_after: u64 },
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct ListOutcome {
    pub invited: Vec<ListedInvitation>,
    /// Each with the entry as it was written.
    pub skipped: Vec<(String, Skipped)>,
}

impl Invitations<'_> {
    /// An entry that cannot be invited holds up no other.
    pub fn invite_all(
        &self,
        caller: &Caller,
        entries: Vec<Pasted>,
        roles: &RoleChoice,
    ) -> Result<ListOutcome> {
        self.doorward.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            self.doorward.read(|db| {
                let roles = self.pick(db, roles)?;
                caller.require_all_of(&roles)?;
                require_right_to_give(db, caller, gained(&[], &roles))
            })
        })?;
        let mut outcome = ListOutcome::default();
        for Pasted { text, email } in entries {
            let invited = match email.map(|email| self.invite(caller, &email, roles)) {
                Err(problem) => Err(Skipped::Invalid(problem)),
                Ok(Ok(invited)) => invited.map_err(Skipped::Refused),
                Ok(Err(Error::Denied(Denial::Outranked))) => Err(Skipped::Outranked),
                Ok(Err(Error::Throttled { retry_after })) => {
                    Err(Skipped::Throttled { retry_after })
                }
                Ok(Err(error)) => return Err(error),
            };
            match invited {
                Ok(invitation) => outcome.invited.push(invitation),
                Err(reason) => outcome.skipped.push((text, reason)),
            }
        }
        Ok(outcome)
    }
}
