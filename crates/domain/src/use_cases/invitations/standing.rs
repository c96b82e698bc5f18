//! Whether an invitation still holds.

use std::sync::Arc;

use super::Invitations;
use crate::model::Result;
use crate::model::access::{
    Access, Admission, Caller, CredentialId, Holder, Origin, Reach, may_grant,
};
use crate::model::accounts::{Account, AccountRef};
use crate::model::invitations::{
    Invitation, Invited, Inviter, ListedInvitation, Standing, check_replaceable,
};
use crate::model::roles::{Permission, Role};
use crate::model::sign_in::Proofs;
use crate::ports::storage::Records;
use crate::use_cases::access::authorisation::find_working;
use crate::use_cases::accounts::history::provenance_of;
use crate::use_cases::applications::groups::{gained, groups};

/// An inviter as they are now.
pub(super) enum Sender {
    /// With the rights of this caller.
    Caller(Caller),
    /// With an account's own, whichever of its sessions it was.
    Account(Box<Account>),
    /// Their key no longer works, or they can no longer sign in.
    Gone { name: Option<String> },
}

impl Sender {
    pub(super) fn name(&self) -> Option<String> {
        match self {
            Self::Caller(caller) => caller.label(),
            Self::Account(account) => Some(account.label().into()),
            Self::Gone { name } => name.clone(),
        }
    }

    /// Whether they could make, or do away with, an account that has these roles.
    pub(super) fn may_grant(&self, roles: &[Role]) -> bool {
        match self {
            Self::Caller(caller) => {
                caller.may(Permission::UsersWrite) && caller.require_all_of(roles).is_ok()
            }
            Self::Account(account) => may_grant(account, roles),
            Self::Gone { .. } => false,
        }
    }

    /// Whether they could also give out those of the roles that applications take for groups.
    fn may_invite_with(&self, db: &dyn Records, roles: &[Role]) -> Result<bool> {
        let holds = |name: &str| match self {
            Self::Caller(caller) => caller.holds(name, Access::Write),
            Self::Account(account) => account.holds(name),
            Self::Gone { .. } => false,
        };
        Ok(self.may_grant(roles) && groups(db)?.check_giver(gained(&[], roles), holds).is_ok())
    }
}

impl Invitations<'_> {
    pub(super) fn sender(&self, db: &dyn Records, inviter: Inviter) -> Result<Sender> {
        let (owner, key) = match inviter {
            Inviter::Operator => return Ok(Sender::Caller(Caller::operator())),
            Inviter::Account(owner) => (owner, None),
            Inviter::Key { owner, key } => (owner, Some(key)),
        };
        let Some(account) = db.accounts().find(&AccountRef::Id(owner))? else {
            return Ok(Sender::Gone { name: None });
        };
        let gone = Sender::Gone { name: Some(account.label().into()) };
        if account.check_entry(&self.doorward.policy, Admission::AddressOptional).is_err() {
            return Ok(gone);
        }
        let Some(key) = key else { return Ok(Sender::Account(Box::new(account))) };
        Ok(find_working(self.doorward, db, CredentialId::Key(key))?.map_or(gone, |credential| {
            let holder = Arc::new(Holder { account, credential });
            Sender::Caller(Caller::holding(
                holder,
                Proofs::default(),
                Reach::Full,
                Origin::default(),
            ))
        }))
    }

    pub(super) fn standing(
        &self,
        db: &dyn Records,
        invitation: &Invitation,
        sender: &Sender,
    ) -> Result<Standing> {
        let doorward = self.doorward;
        Ok(if invitation.has_expired(doorward.entry.lifetimes().invitation, doorward.now()) {
            Standing::Expired
        } else if sender.may_invite_with(db, &invitation.roles)? {
            Standing::Pending
        } else {
            Standing::Void
        })
    }

    pub(super) fn listed(
        &self,
        db: &dyn Records,
        invitation: Invitation,
    ) -> Result<ListedInvitation> {
        let sender = self.sender(db, invitation.inviter)?;
        let holder = db.accounts().find(&AccountRef::Login((&invitation.email).into()))?;
        let mut standing = self.standing(db, &invitation, &sender)?;
        if standing == Standing::Pending && self.check_holder(db, holder.as_ref())?.is_err() {
            standing = Standing::Void;
        }
        Ok(ListedInvitation { invitation, invited_by: sender.name(), standing })
    }

    /// Whether an invitation may take the place of `holder`, the account that has its e-mail address.
    pub(super) fn check_holder(&self, db: &dyn Records, holder: Option<&Account>) -> Invited<()> {
        let Some(holder) = holder else { return Ok(Ok(())) };
        Ok(check_replaceable(holder, provenance_of(db, holder)?, &self.doorward.policy))
    }
}
