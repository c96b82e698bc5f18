//! Asking for a link that confirms an e-mail address.

use super::issuing::{create_link, request_link, void_links};
use crate::model::access::{Caller, Origin, Requirement};
use crate::model::accounts::{AccountRef, Email, Target};
use crate::model::events::Event;
use crate::model::links::{Outdated, Purpose, RequestedLink};
use crate::model::mail::MailKind;
use crate::model::passwords::PasswordAttempt;
use crate::model::throttle::Errand;
use crate::model::ways_in::check_recent_proof_of_owner;
use crate::model::{Refusal, Result};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;
use crate::use_cases::accounts::saving::lock_for_change;
use crate::use_cases::mail::queueing::queue_mail;
use crate::use_cases::passwords::proving::prove_password;
use crate::use_cases::throttle::mail_caps::{charge_sender, may_mail};
use crate::use_cases::ways_in::facts::has_passkey;

impl Doorward {
    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn resend_verification(&self, origin: &Origin, email: &Email) -> Result<()> {
        request_link(self, origin, email, RequestedLink::Verification, None)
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
                require_recent_proof(self, caller, Some(&account))?;
                // The new mailbox is a way in, and a session of such an account may rest on its password alone.
                if has_passkey(tx, &account)? {
                    check_recent_proof_of_owner(caller, true, self.now())?;
                }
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
                    queue_mail(self, tx, link.account, &to, MailKind::Verify, Some(&link))?;
                }
                self.record(tx, caller, Event::AddressChangeRequested(&account))
            })
        })
    }
}
