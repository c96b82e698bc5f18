//! What admins do with invitations.

use uuid::Uuid;

use super::{Invitations, store};
use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef, Email};
use crate::model::events::Event;
use crate::model::invitations::{
    Invitation, InvitationRefusal, Invited, Inviter, ListedInvitation, MAX_INVITATIONS, Standing,
};
use crate::model::outbox::Delivery;
use crate::model::roles::{Permission, Role, RoleChoice};
use crate::model::throttle::Errand;
use crate::model::{Page, Result, Window};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::applications::groups::{gained, require_right_to_give};
use crate::use_cases::throttle::mail_caps::{charge_recipient, charge_sender};

impl Invitations<'_> {
    pub fn list(&self, caller: &Caller, window: Window) -> Result<Page<ListedInvitation>> {
        self.doorward.require(caller, Permission::UsersRead)?;
        self.doorward.read(|db| {
            let Page { items, next, total } = store(db)?.list(window)?;
            let items = items.into_iter().map(|invitation| self.listed(db, invitation));
            Ok(Page { items: items.collect::<Result<_>>()?, next, total })
        })
    }

    pub fn of_address(&self, caller: &Caller, email: &Email) -> Result<Option<ListedInvitation>> {
        self.doorward.require(caller, Permission::UsersRead)?;
        self.doorward
            .read(|db| store(db)?.by_email(email)?.map(|found| self.listed(db, found)).transpose())
    }

    /// Replaces the invitation that the e-mail address may have already.
    pub fn invite(
        &self,
        caller: &Caller,
        email: &Email,
        roles: &RoleChoice,
    ) -> Invited<ListedInvitation> {
        self.change(caller, |tx| {
            self.issue(tx, caller, email, self.pick(tx, roles)?, store(tx)?.by_email(email)?)
        })
    }

    /// Mails a new link, which lasts from now. The earlier one stops working.
    pub fn resend(&self, caller: &Caller, id: Uuid) -> Invited<ListedInvitation> {
        self.change(caller, |tx| match store(tx)?.find(id)? {
            Some(earlier) => {
                self.issue(tx, caller, &earlier.email, earlier.roles.clone(), Some(earlier.clone()))
            }
            None => Ok(Err(InvitationRefusal::NotFound)),
        })
    }

    pub fn withdraw(&self, caller: &Caller, id: Uuid) -> Invited<Invitation> {
        self.change(caller, |tx| {
            let Some(invitation) = store(tx)?.find(id)? else {
                return Ok(Err(InvitationRefusal::NotFound));
            };
            caller.require_all_of(&invitation.roles)?;
            store(tx)?.delete(id)?;
            self.doorward.record(tx, caller, Event::InvitationWithdrawn(&invitation))?;
            Ok(Ok(invitation))
        })
    }

    pub(super) fn pick(&self, db: &dyn Records, roles: &RoleChoice) -> Result<Vec<Role>> {
        roles.pick(db.roles().all()?, &Account::blank(Uuid::nil(), self.doorward.now()))
    }

    fn change<T>(
        &self,
        caller: &Caller,
        work: impl FnOnce(&dyn Records) -> Invited<T>,
    ) -> Invited<T> {
        self.doorward.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            self.doorward.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                confirm_caller(tx, caller)?;
                work(tx)
            })
        })
    }

    fn issue(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        email: &Email,
        roles: Vec<Role>,
        earlier: Option<Invitation>,
    ) -> Invited<ListedInvitation> {
        let doorward = self.doorward;
        require_recent_proof(doorward, caller, None)?;
        caller.require_all_of(&roles)?;
        require_right_to_give(tx, caller, gained(&[], &roles))?;
        caller.require_all_of(earlier.as_ref().map_or(&[], |earlier| &earlier.roles))?;
        let holder = tx.accounts().find(&AccountRef::Login(email.into()))?;
        if let Err(refusal) = self.check_holder(tx, holder.as_ref())? {
            return Ok(Err(refusal));
        }
        caller.require_all_of(holder.as_ref().map_or(&[], |holder| &holder.roles))?;
        let open = store(tx)?.list(Window::page(1, 1))?.total.unwrap_or_default();
        if earlier.is_none() && open >= MAX_INVITATIONS {
            return Ok(Err(InvitationRefusal::TooMany));
        }
        charge_sender(doorward, tx, caller, Errand::ForOthers)?;
        charge_recipient(doorward, tx, email, "invitation")?;

        let now = doorward.now();
        let invitation = Invitation {
            id: earlier.as_ref().map_or_else(|| doorward.new_id(), |earlier| Ok(earlier.id))?,
            email: email.clone(),
            roles,
            inviter: Inviter::of(caller)?,
            link: doorward.new_id()?,
            expires_at: now + doorward.entry.lifetimes().invitation.0,
            delivery: Delivery::new(now),
        };
        if let Some(earlier) = earlier {
            store(tx)?.delete(earlier.id)?;
        }
        store(tx)?.insert(&invitation)?;
        doorward.record(tx, caller, Event::InvitationSent(&invitation))?;
        Ok(Ok(ListedInvitation {
            invitation,
            invited_by: caller.label(),
            standing: Standing::Pending,
        }))
    }
}
