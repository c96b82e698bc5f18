//! The fields that a client is shown and may send back, beside those of
//! [`AccountChanges`](super::AccountChanges). One that was changed is applied or refused, never ignored.

use super::Account;
use crate::model::access::{Caller, Denial};
use crate::model::roles::{Role, RoleChoice};
use crate::model::{Invalid, Problem, Result};

#[derive(Debug, Default)]
pub struct ShownFields {
    /// The single role, which may come beside a list of all roles.
    pub role: Option<RoleChoice>,
    pub verified: Option<bool>,
    /// Fields that the route does not write, by name.
    pub read_only: Vec<(&'static str, Statement)>,
}

/// What a field says about an account.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Statement {
    Active(bool),
    Approved(bool),
    NoAdmin,
    /// It has no role but these.
    RolesWithin(Vec<String>),
}

impl Statement {
    fn is_true_of(&self, account: &Account) -> bool {
        match self {
            Self::Active(active) => *active != account.disabled,
            Self::Approved(approved) => *approved == account.approval.is_some(),
            Self::NoAdmin => !account.is_admin(),
            Self::RolesWithin(names) => {
                account.roles.iter().all(|role| names.iter().any(|name| name == role.name.as_str()))
            }
        }
    }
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

    /// A field may describe the account as it was, or as the rest of the request makes it.
    pub(crate) fn check_read_only(&self, before: &Account, after: &Account) -> Result<(), Invalid> {
        let is_false =
            |(_, said): &&(_, Statement)| !said.is_true_of(before) && !said.is_true_of(after);
        match self.read_only.iter().find(is_false) {
            Some((field, _)) => {
                Err(Problem::rule("this field is only shown; it cannot be changed here").at(*field))
            }
            None => Ok(()),
        }
    }

    /// `account` is `before` with the other changes of the same request.
    pub(crate) fn apply_verification(
        &self,
        account: &mut Account,
        before: &Account,
        caller: &Caller,
    ) -> Result<()> {
        let refuse = |rule| Err(Problem::rule(rule).at("is_verified").into());
        match self.verified.filter(|verified| *verified != before.email_confirmed) {
            None => Ok(()),
            Some(false) if account.has_moved_from(before) && !account.email_confirmed => Ok(()),
            Some(false) => {
                refuse("a verification cannot be taken back; disable the account instead")
            }
            Some(true) if account.email.is_none() => {
                refuse("the account has no e-mail address to verify")
            }
            Some(true) if caller.is(before) => Err(Denial::OwnAccount.into()),
            Some(true) => {
                account.confirm_email();
                Ok(())
            }
        }
    }
}
