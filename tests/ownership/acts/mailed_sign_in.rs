//! Signing in by mail.

use crate::milestones::Milestone;
use crate::server::allowed;
use crate::steps::Newest;
use crate::world::World;

impl World {
    pub(crate) fn request_sign_in_mail(&mut self, account: Newest) -> Option<()> {
        let email = self.model.accounts[&self.pick_account(account)?].mailbox.email();
        let by_mail = self.server.doorward.email_sign_in(&self.server.applicant);
        allowed(by_mail.request_code(&email, None))?.ok().map(drop)
    }

    pub(crate) fn use_sign_in_mail(&mut self, mail: Newest) -> Option<()> {
        let (person, link) = mail.of(&self.model.sign_in_links)?;
        let by_mail = self.server.doorward.email_sign_in(&self.server.applicant);
        let account = allowed(by_mail.inspect_link(&link))?.ok()?.account;
        // It is a claim even if the account must then wait for approval.
        let outcome = allowed(by_mail.use_link(&link));
        if self.model.accounts[&account.id].user != person {
            self.reach(Milestone::TakeoverBySignInMail);
        }
        if !account.disabled {
            self.note_claim(account.id, person);
        }
        self.go_on(person, outcome?.ok()?)?;
        self.reach(Milestone::SignedInByMail);
        Some(())
    }
}
