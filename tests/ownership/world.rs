//! One case as it runs: the server, and the model beside it.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use doorward_domain::accounts::AccountId;
use doorward_domain::tokens::Token;
use serde_json::Value;

use crate::adapters::Enclosure;
use crate::milestones::Milestone;
use crate::model::{Deed, MailedLink, Model, ResetToken};
use crate::people::Mailbox;
use crate::server::{FIRST_ADMINS, Rules, Server, Template};
use crate::steps::{Newest, Step};

pub(crate) struct World {
    pub(crate) rules: Rules,
    pub(crate) server: Server,
    pub(crate) model: Model,
    pub(crate) milestones: Vec<Milestone>,
}

impl World {
    pub(crate) fn new(template: &Template, rules: Rules) -> Self {
        let server = template.start_server(rules);
        let mut model = Model::default();
        for (account, (person, role)) in server.accounts().iter().zip(FIRST_ADMINS) {
            model.accounts.insert(account.id, Deed::vouched_for(Mailbox::Work(person), Some(role)));
        }
        Self { rules, server, model, milestones: Vec::new() }
    }

    pub(crate) fn take(&mut self, step: Step) {
        self.act(step);
        self.deliver_mail();
    }

    pub(crate) fn pick_account(&self, pick: Newest) -> Option<AccountId> {
        pick.of(&Vec::from_iter(self.model.accounts.keys().copied()))
    }

    pub(crate) fn reach(&mut self, milestone: Milestone) {
        self.milestones.push(milestone);
    }

    /// `None` if the step came to nothing.
    fn act(&mut self, step: Step) -> Option<()> {
        match step {
            Step::SignUp { person, with, opens_session } => {
                self.sign_up(person, with, opens_session)
            }
            Step::LogIn { person, account } => self.log_in(person, self.pick_account(account)?),
            Step::MakeKey { actor, scope } => self.make_key(actor, scope),
            Step::DeleteOwnKeys(person) => self.delete_own_keys(person),
            Step::EnrolFactor(person) => self.enrol_factor(person),
            Step::AddPasskey { person, verifies } => self.add_passkey(person, verifies),
            Step::UsePasskey { passkey } => self.use_passkey(passkey),
            Step::DropPassword(person) => self.drop_password(person),
            Step::RequestSignInMail { account } => self.request_sign_in_mail(account),
            Step::UseSignInMail { mail } => self.use_sign_in_mail(mail),
            Step::SignInAt { provider, person, with } => self.sign_in_at(provider, person, with),
            Step::Link { provider, person } => self.link(provider, person),
            Step::EditAddress { person, to } => self.edit_address(person, to),
            Step::RequestAddressChange { person, to } => self.request_address_change(person, to),
            Step::AskForNewLink { account } => self.ask_for_new_link(account),
            Step::OpenLink { link, by } => self.open_link(link, by),
            Step::RequestReset { account } => self.request_reset(account),
            Step::UseReset { token } => self.use_reset(token),
            Step::IssueResetToken { actor, account } => self.issue_reset_token(actor, account),
            Step::Invite { actor, to, role } => self.invite(actor, to, role),
            Step::Resend { actor, invitation } => self.resend(actor, invitation),
            Step::Withdraw { actor, invitation } => self.withdraw(actor, invitation),
            Step::Accept { invitation } => self.accept(invitation),
            Step::Approve { actor, account } => self.approve(actor, account),
            Step::Ban { actor, account } => self.set_banned(actor, account, true),
            Step::Unban { actor, account } => self.set_banned(actor, account, false),
            Step::Delete { actor, account } => self.delete(actor, account),
            Step::Grant { actor, account, role, by_address } => {
                self.grant(actor, account, role, by_address)
            }
            Step::Revoke { actor, account, role } => self.revoke(actor, account, role),
            Step::Wait { minutes } => {
                self.server.clock.advance(TimeDelta::minutes(minutes));
                Some(())
            }
        }
    }

    fn deliver_mail(&mut self) {
        for (to, enclosure) in self.server.drain_outboxes() {
            match enclosure {
                Enclosure::Confirmation(token) => self.model.links.push(MailedLink {
                    to,
                    account: account_named_in(&token),
                    token: token.expose().into(),
                }),
                Enclosure::Reset(token) => self.model.reset_tokens.push(ResetToken {
                    known_to: to.holder(),
                    account: account_named_in(&token),
                    token: token.expose().into(),
                    issuer: None,
                }),
                Enclosure::SignIn(token) => {
                    self.model.sign_in_links.push((to.holder(), token.expose().into()));
                }
                Enclosure::Invitation(token) => {
                    let sent = self.model.invitations.iter_mut().rfind(|sent| sent.to == to);
                    sent.unwrap().token = token.expose().into();
                }
            }
        }
    }
}

fn account_named_in(token: &Token) -> AccountId {
    let payload = token.expose().split('.').nth(1).unwrap();
    let json = BASE64_URL_SAFE_NO_PAD.decode(payload).unwrap();
    let claims: Value = serde_json::from_slice(&json).unwrap();
    AccountId(claims["uid"].as_i64().unwrap())
}
