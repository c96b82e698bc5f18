//! Proving that an e-mail address is one's own.

use super::issuing::{create_link, request_link, void_links};
use super::opening::open_link;
use crate::model::access::{Caller, Origin, Requirement};
use crate::model::accounts::{Account, AccountRef, Email, Target};
use crate::model::events::{Actor, Change, Event};
use crate::model::links::{Outdated, Purpose, RequestedLink};
use crate::model::mail::MailKind;
use crate::model::passwords::PasswordAttempt;
use crate::model::throttle::Errand;
use crate::model::tokens::TokenKind;
use crate::model::{Refusal, Result};
use crate::use_cases::Doorward;
use crate::use_cases::accounts::saving::{lock_for_change, save_account};
use crate::use_cases::mail::queueing::queue_mail;
use crate::use_cases::passwords::proving::prove_password;
use crate::use_cases::throttle::{charge_sender, may_mail};
use crate::use_cases::tokens::reading::read_token;

impl Doorward {
    /// Whether [`Doorward::verify_email`] would accept `code`. Changes nothing.
    pub fn check_verification_code(&self, code: &str) -> Result<()> {
        let claims = read_token(self, code, TokenKind::Verify)?;
        self.read(|db| open_link(db, &claims, db.accounts().find(&claims.account())?).map(drop))
    }

    pub fn verify_email(&self, origin: &Origin, code: &str) -> Result<Account> {
        let claims = read_token(self, code, TokenKind::Verify)?;
        self.write(|tx| {
            let (link, before) =
                open_link(tx, &claims, tx.accounts().find_locked(&claims.account())?)?;
            tx.links().delete(link.id)?;
            let mut account = before.clone();
            let mut spared_session = None;
            if let Purpose::ChangeAddress { to, session } = link.purpose {
                account.email = Some(to);
                spared_session = Some(session);
            }
            // The link may be older than the list of domains.
            if account.has_moved_from(&before) {
                self.entry.sign_up.check_address(account.email.as_ref())?;
            }
            account.confirm_email();
            save_account(self, tx, &before, &mut account, spared_session)?;
            let event = Event::EmailVerified(Change { before: &before, after: &account });
            self.record(tx, Actor::Claimant(&account, origin), event)?;
            Ok(account)
        })
    }

    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn resend_verification(&self, origin: &Origin, email: &Email) -> Result<()> {
        request_link(self, origin, email, RequestedLink::Verification)
    }

    /// Mails a link to `to`, which becomes the caller's address when the link is used.
    pub fn request_address_change(
        &self,
        caller: &Caller,
        to: Email,
        current_password: &PasswordAttempt,
    ) -> Result<()> {
        self.acting_on(caller, &Target::Own, || {
            prove_password(self, caller, current_password)?;
            let session = caller.require_any_session()?.id;
            let own = AccountRef::Id(caller.own_account()?.id);
            self.write(|tx| {
                let account = lock_for_change(tx, caller, &own)?;
                if caller.is_enrolling() && !account.has_unconfirmed_email() {
                    return Err(Requirement::SecondFactor.unmet().into());
                }
                if !account.is_named_by(&AccountRef::Login((&to).into())) {
                    self.entry.sign_up.check_address(Some(&to))?;
                }
                let holder = tx.accounts().find(&AccountRef::Login((&to).into()))?;
                if holder.is_some_and(|holder| holder.id != account.id || holder.email_confirmed) {
                    return Err(Refusal::EmailTaken.into());
                }
                charge_sender(self, tx, caller, Errand::OwnAddress)?;
                if may_mail(self, tx, &to, MailKind::Verify)? {
                    void_links(tx, &account, Outdated::AddressChanges)?;
                    let purpose = Purpose::ChangeAddress { to: to.clone(), session };
                    let link = create_link(self, tx, &account, purpose)?;
                    queue_mail(self, tx, &to, MailKind::Verify, Some(&link))?;
                }
                self.record(tx, caller, Event::AddressChangeRequested(&account))
            })
        })
    }
}
