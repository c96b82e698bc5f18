//! Setting a password without the old one.

use doorward_domain::accounts::AccountRef;

use crate::milestones::Milestone;
use crate::model::ResetToken;
use crate::server::allowed;
use crate::steps::{Actor, Newest};
use crate::world::World;

impl World {
    pub(crate) fn request_reset(&mut self, account: Newest) -> Option<()> {
        let email = self.model.accounts[&self.pick_account(account)?].mailbox.email();
        allowed(self.server.doorward.request_password_reset(&self.server.origin, &email))
    }

    pub(crate) fn issue_reset_token(&mut self, actor: Actor, account: Newest) -> Option<()> {
        let account = self.pick_account(account)?;
        let (caller, issuer) = self.acting_as(actor)?;
        let issued = self.server.doorward.issue_reset_token(&caller, &AccountRef::Id(account));
        self.model.reset_tokens.push(ResetToken {
            known_to: self.model.accounts[&account].user,
            account,
            token: allowed(issued)?.token.expose().into(),
            issuer: Some(issuer),
        });
        Some(())
    }

    pub(crate) fn use_reset(&mut self, token: Newest) -> Option<()> {
        let ResetToken { known_to, account, token, issuer } = token.of(&self.model.reset_tokens)?;
        let password = known_to.password();
        allowed(self.server.doorward.reset_password(&self.server.origin, &token, &password))?;
        if issuer.is_some() {
            self.reach(Milestone::ResetByAdminsToken);
        } else {
            self.reach(Milestone::ResetByMail);
            self.note_claim(account, known_to);
        }
        Some(())
    }
}
