//! Putting an e-mail address on an account, and confirming it.

use doorward_domain::access::Dialect;
use doorward_domain::accounts::{AccountChanges, AccountId, Target};

use crate::known_limits;
use crate::milestones::Milestone;
use crate::model::{Credential, Deed, MailedLink, Secret};
use crate::people::{Mailbox, Person};
use crate::rights::Scope;
use crate::server::{allowed, identity_with};
use crate::steps::{Newest, Showing};
use crate::world::World;

impl World {
    pub(crate) fn sign_up(
        &mut self,
        person: Person,
        mailbox: Mailbox,
        opens_session: bool,
    ) -> Option<()> {
        if let Some(earlier) = self.model.account_with(mailbox)
            && person == mailbox.holder()
        {
            self.model.deed(earlier).contested_mailboxes.push(mailbox);
        }
        let account = if opens_session {
            self.sign_up_with_session(person, mailbox)?
        } else {
            self.sign_up_on_page(person, mailbox)?
        };
        let is_admitted = self.rules.admit_unconfirmed() && !self.rules.require_approval;
        let deed = Deed::signed_up(person, mailbox, is_admitted);
        self.model.accounts.insert(account, deed);
        Some(())
    }

    pub(crate) fn edit_address(&mut self, person: Person, to: Mailbox) -> Option<()> {
        let (caller, session) = self.session_of(person)?;
        let changes = AccountChanges {
            email: Some(to.email()),
            current_password: Some(person.typed_password()),
            ..AccountChanges::default()
        };
        allowed(self.server.doorward.update_account(&caller, &Target::Own, changes))?;
        self.model.deed(session.account).move_to(to);
        if to.holder() != person {
            self.reach(Milestone::MovedToAnothersAddress);
        }
        Some(())
    }

    pub(crate) fn request_address_change(&mut self, person: Person, to: Mailbox) -> Option<()> {
        let (caller, _) = self.session_of(person)?;
        let password = person.typed_password();
        allowed(self.server.doorward.request_address_change(&caller, to.email(), &password))
    }

    pub(crate) fn ask_for_new_link(&mut self, account: Newest) -> Option<()> {
        let email = self.model.accounts[&self.pick_account(account)?].mailbox.email();
        allowed(self.server.doorward.resend_verification(&self.server.origin, &email))
    }

    pub(crate) fn open_link(&mut self, link: Newest, showing: Showing) -> Option<()> {
        let link = link.of(&self.model.links)?;
        let deed = self.model.accounts.get(&link.account)?;
        if known_limits::excludes(deed, &link, showing) {
            return None;
        }
        let is_strangers = deed.user != link.to.holder();
        let is_change = !deed.is_squatted && (is_strangers || deed.mailbox != link.to);
        allowed(self.server.doorward.check_verification_code(&link.token))?;
        if is_change && is_strangers {
            self.reach(Milestone::StrangerTriedChangeLink);
        }
        self.confirm(&link, showing)?;
        if is_change {
            self.reach(Milestone::ChangeConfirmed);
        }
        self.model.deed(link.account).move_to(link.to);
        self.note_claim(link.account, link.to.holder());
        Some(())
    }

    pub(super) fn note_claim(&mut self, account: AccountId, claimant: Person) {
        let deed = self.model.deed(account);
        let is_takeover = deed.user != claimant;
        deed.claim(claimant);
        if is_takeover {
            self.reach(Milestone::Takeover);
        }
        if is_takeover && self.model.credentials.iter().any(|each| each.account == account) {
            self.reach(Milestone::TakeoverFromSquatterWithCredentials);
        }
    }

    fn sign_up_with_session(&mut self, known_to: Person, mailbox: Mailbox) -> Option<AccountId> {
        let signed_in = allowed(self.server.doorward.register_and_sign_in(
            &self.server.origin,
            Dialect::Main,
            identity_with(mailbox),
            &known_to.password(),
        ))?;
        let account = signed_in.account.id;
        let secret = Secret::Session(signed_in.tokens.access.expose().into());
        self.model.credentials.push(Credential { known_to, account, secret, scope: Scope::Whole });
        Some(account)
    }

    fn sign_up_on_page(&mut self, person: Person, mailbox: Mailbox) -> Option<AccountId> {
        let doorward = &self.server.doorward;
        let identity = identity_with(mailbox);
        let registered = doorward.register(&self.server.origin, identity, &person.password());
        let account = allowed(registered)?.account;
        self.model.receipts.push((person, doorward.sign_up_receipt(&account)));
        Some(account.id)
    }

    /// The page offers only the forms that fit the link. This tries any, so that nothing rests on that.
    fn confirm(&mut self, link: &MailedLink, showing: Showing) -> Option<()> {
        let person = link.to.holder();
        let is_signed_in = matches!(showing, Showing::SessionOnPage | Showing::SessionToApi);
        let session = if is_signed_in { self.session_of(person) } else { None };
        let caller = session.map(|(caller, _)| caller);
        let confirmation = self.server.doorward.confirmation(&self.server.origin, &link.token);
        let outcome = match showing {
            Showing::ReceiptOnPage => {
                let (_, receipt) = self.model.receipts.iter().rfind(|(it, _)| *it == person)?;
                confirmation.by_receipt(receipt)
            }
            Showing::PasswordOnPage => confirmation.by_password(&person.typed_password()),
            Showing::NewPasswordOnPage => confirmation.with_new_password(&person.password()),
            Showing::SessionOnPage => confirmation.by_session(&caller?),
            Showing::NothingToApi | Showing::SessionToApi => {
                if allowed(confirmation.by_token(caller.as_ref()))?.password_ended {
                    self.reach(Milestone::ContestedConfirmation);
                }
                return Some(());
            }
        };
        allowed(outcome)?;
        self.reach(Milestone::ConfirmedOnPage);
        Some(())
    }
}
