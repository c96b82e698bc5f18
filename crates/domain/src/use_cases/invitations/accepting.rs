//! What the invited person does.

use super::standing::Sender;
use super::tokens::link_in;
use super::{Invitations, store};
use crate::model::access::Origin;
use crate::model::accounts::{Account, AccountRef, Approval, Identity};
use crate::model::events::{Actor, Event};
use crate::model::invitations::{Invitation, InvitationRefusal, Invited, Standing};
use crate::model::passwords::Password;
use crate::model::roles::RoleChoice;
use crate::ports::Stored;
use crate::ports::storage::{Lock, Records};
use crate::use_cases::accounts::creation::draft_account;
use crate::use_cases::accounts::history::note_proved_email;

impl Invitations<'_> {
    /// The invitation that `token` names, if it could be accepted. Changes nothing.
    pub fn open(&self, token: &str) -> Invited<Invitation> {
        self.doorward.read(|db| {
            let found = self.find(db, token, |name| db.accounts().find(name))?;
            Ok(found.map(|offer| offer.invitation))
        })
    }

    /// Makes the account, confirmed and approved. `identity`'s own e-mail address is ignored.
    ///
    /// An account that had only registered the address is deleted, so that nothing of its
    /// registrant survives, not even an id that they know.
    pub fn accept(
        &self,
        origin: &Origin,
        token: &str,
        identity: Identity,
        password: &Password,
    ) -> Invited<Account> {
        let doorward = self.doorward;
        let email = match self.open(token)? {
            Ok(invitation) => Some(invitation.email),
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut account = draft_account(doorward, Identity { email, ..identity }, password)?;

        doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Governance)?;
            let Offer { invitation, sender, holder } =
                match self.find(tx, token, |name| tx.accounts().find_locked(name))? {
                    Ok(offer) => offer,
                    Err(refusal) => return Ok(Err(refusal)),
                };
            if let Some(holder) = holder {
                tx.accounts().delete(holder.id)?;
                doorward.record(
                    tx,
                    Actor::Stranger(origin),
                    Event::AccountReplaced { account: &holder, by: "invitation" },
                )?;
            }
            account.confirm_email();
            account.approval = Some(Approval { by: sender.name(), at: Some(account.created_at) });
            account.roles = self.pick(
                tx,
                &RoleChoice::Ids(invitation.roles.iter().map(|role| role.id).collect()),
            )?;
            account.id = tx.accounts().insert(&account)?;
            note_proved_email(tx, &account)?;
            store(tx)?.delete(invitation.id)?;
            let event = Event::InvitationAccepted { invitation: &invitation, account: &account };
            doorward.record(tx, Actor::Claimant(&account, origin), event)?;
            Ok(Ok(account))
        })
    }

    fn find(
        &self,
        db: &dyn Records,
        token: &str,
        find_holder: impl FnOnce(&AccountRef) -> Stored<Option<Account>>,
    ) -> Invited<Offer> {
        let store = store(db)?;
        let Some(invitation) =
            link_in(self.doorward, token).map_or(Ok(None), |link| store.by_link(link))?
        else {
            return Ok(Err(InvitationRefusal::Invalid));
        };
        let sender = self.sender(db, invitation.inviter)?;
        match self.standing(db, &invitation, &sender)? {
            Standing::Pending => {}
            Standing::Expired => return Ok(Err(InvitationRefusal::Expired)),
            Standing::Void => return Ok(Err(InvitationRefusal::Invalid)),
        }
        let holder = find_holder(&AccountRef::Login((&invitation.email).into()))?;
        // Without a lock, the holder may be the account that this link has just made.
        if holder.is_some() && store.by_link(invitation.link)?.is_none() {
            return Ok(Err(InvitationRefusal::Invalid));
        }
        if holder.as_ref().is_some_and(|holder| !sender.may_grant(&holder.roles)) {
            return Ok(Err(InvitationRefusal::HasAccount));
        }
        Ok(self.check_holder(db, holder.as_ref())?.map(|()| Offer { invitation, sender, holder }))
    }
}

/// An invitation that holds.
struct Offer {
    invitation: Invitation,
    sender: Sender,
    /// The account that it would replace.
    holder: Option<Account>,
}
