//! The fields that a client is shown and may send back, beside those of
//! [`AccountChanges`](super::AccountChanges). One that was changed is applied or refused, never ignored.

use super::Account;
use crate::model::access::{Caller, Denial};
use crate::model::roles::{Role, RoleChoice};
use crate::model::{Problem, Result};

#[derive(Debug, Default)]
pub struct ShownFields {
    /// The single role, which may come beside a list of all roles.
    pub role: Option<RoleChoice>,
    pub verified: Option<bool>,
    pub approved: Option<bool>,
    /// Whether `status` says that the account is active.
    pub active: Option<bool>,
}

impl ShownFields {
    /// The roles that the account is to have, out of `all`. `listed` is the list that came with these fields.
    pub(crate) fn roles(
        &self,
        listed: Option<&RoleChoice>,
        all: &[Role],
        before: &Account,
    ) -> Result<Vec<Role>> {
        let pick = |choice: &RoleChoice, account: &Account| choice.pick(all.to_vec(), account);
        let roles = listed.map_or(Ok(before.roles.clone()), |listed| pick(listed, before))?;
        let Some(single) = &self.role else { return Ok(roles) };
        let with_single = pick(single, &Account { roles: roles.clone(), ..before.clone() })?;
        // Letting a changed list win would make a repeated request undo itself: by then, it is the
        // single role that differs from the account.
        if roles != before.roles && with_single != roles {
            return Err(Problem::rule("this contradicts role; send only one of the two")
                .at("roles")
                .into());
        }
        Ok(with_single)
    }

    /// `account` is `before` with the other changes of the same request.
    pub(crate) fn apply(
        &self,
        account: &mut Account,
        before: &Account,
        caller: &Caller,
    ) -> Result<()> {
        let refuse = |field, rule| Err(Problem::rule(rule).at(field).into());
        if self.active.is_some_and(|active| active == before.disabled && active == account.disabled)
        {
            return refuse("status", "change is_active instead");
        }
        if self.approved.is_some_and(|approved| approved != before.approval.is_some()) {
            return refuse(
                "is_approved",
                "this cannot be set here; approve or disable the account instead",
            );
        }
        match self.verified.filter(|verified| *verified != before.email_confirmed) {
            None => Ok(()),
            Some(false) if account.has_moved_from(before) && !account.email_confirmed => Ok(()),
            Some(false) => refuse(
                "is_verified",
                "a verification cannot be taken back; disable the account instead",
            ),
            Some(true) if account.email.is_none() => {
                refuse("is_verified", "the account has no e-mail address to verify")
            }
            Some(true) if caller.is(before) => Err(Denial::OwnAccount.into()),
            Some(true) => {
                account.confirm_email();
                Ok(())
            }
        }
    }
}
