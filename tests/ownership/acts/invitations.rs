//! Inviting, and accepting.

use doorward_domain::accounts::Identity;
use doorward_domain::roles::RoleChoice;
use uuid::Uuid;

use crate::milestones::Milestone;
use crate::model::{Credential, Deed, Invitation};
use crate::people::Mailbox;
use crate::rights::Role;
use crate::server::allowed;
use crate::steps::{Actor, Newest};
use crate::world::World;

impl World {
    pub(crate) fn invite(&mut self, actor: Actor, to: Mailbox, role: Role) -> Option<()> {
        let (caller, sender) = self.acting_as(actor)?;
        let roles = RoleChoice::Names(vec![role.name()]);
        let sent = self.server.doorward.invitations().invite(&caller, &to.email(), &roles);
        self.note_sending(allowed(sent)?.ok()?.invitation.id, to, role, sender);
        Some(())
    }

    pub(crate) fn resend(&mut self, actor: Actor, invitation: Newest) -> Option<()> {
        let id = invitation.of(&self.model.invitations)?.id;
        // Inviting the same e-mail address again keeps the id, and may have changed the role.
        let Invitation { to, role, .. } = *self.model.invitations.iter().rfind(|it| it.id == id)?;
        let (caller, sender) = self.acting_as(actor)?;
        allowed(self.server.doorward.invitations().resend(&caller, id))?.ok()?;
        self.note_sending(id, to, role, sender);
        Some(())
    }

    pub(crate) fn withdraw(&mut self, actor: Actor, invitation: Newest) -> Option<()> {
        let Invitation { id, to, .. } = invitation.of(&self.model.invitations)?;
        let (caller, _) = self.acting_as(actor)?;
        allowed(self.server.doorward.invitations().withdraw(&caller, id))?.ok()?;
        self.model.end_invitations_to(to);
        Some(())
    }

    pub(crate) fn accept(&mut self, invitation: Newest) -> Option<()> {
        let Invitation { to, role, sender, stands, token, .. } =
            invitation.of(&self.model.invitations)?;
        let is_given = stands && self.model.could_give(&sender, role);
        if stands && !is_given {
            self.reach(Milestone::InvitationTriedAfterSenderLostRights);
        }
        let accepted = self.server.doorward.invitations().accept(
            &self.server.origin,
            &token,
            Identity::default(),
            &to.holder().password(),
        );
        let account = allowed(accepted)?.ok()?;
        self.reach(Milestone::InvitationAccepted);
        if let Some(earlier) = self.model.account_with(to)
            && !self.model.accounts[&earlier].is_admitted
        {
            self.model.accounts.remove(&earlier);
            self.reach(Milestone::InvitationReplacedAccount);
        }
        self.model.end_invitations_to(to);
        self.model.accounts.insert(account.id, Deed::vouched_for(to, is_given.then_some(role)));
        Some(())
    }

    fn note_sending(&mut self, id: Uuid, to: Mailbox, role: Role, sender: Credential) {
        self.model.end_invitations_to(to);
        let stands = self.model.could_give(&sender, role);
        let token = String::new();
        self.model.invitations.push(Invitation { id, to, role, sender, stands, token });
    }
}
