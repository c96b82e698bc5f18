//! Proving that an address is one's own.

use super::{Link, Purpose, open_link, owner_of, void_links};
use crate::access::{Caller, Origin};
use crate::accounts::{Account, AccountRef, Email};
use crate::audit::{Action, Event};
use crate::mail::MailKind;
use crate::passwords::PasswordAttempt;
use crate::storage::Records;
use crate::tokens::TokenKind;
use crate::{Doorward, Refusal, Result};

impl Doorward {
    /// Whether [`Doorward::verify_email`] would accept `code`. Changes nothing.
    pub fn check_verification_code(&self, code: &str) -> Result<()> {
        let claims = self.read_token(code, TokenKind::Verify)?;
        self.read(|db| open_link(db, &claims, db.accounts().find(&owner_of(&claims))?).map(drop))
    }

    pub fn verify_email(&self, origin: &Origin, code: &str) -> Result<Account> {
        let claims = self.read_token(code, TokenKind::Verify)?;
        self.write(|tx| {
            let (link, before) =
                open_link(tx, &claims, tx.accounts().find_locked(&owner_of(&claims))?)?;
            tx.links().delete(link.id)?;
            let mut account = before.clone();
            let mut spared_session = None;
            if let Purpose::ChangeAddress { to, session } = link.purpose {
                (account.email, spared_session) = (Some(to), Some(session));
            }
            account.confirm_email();
            self.save_account(tx, &before, &mut account, spared_session)?;
            let event = Event::change(&before, &account, Action::EmailVerified);
            self.record(tx, origin, Some(&account), event)?;
            Ok(account)
        })
    }

    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn resend_verification(&self, origin: &Origin, email: &Email) -> Result<()> {
        self.request_mail(origin, email, Action::VerificationRequested, |tx, account| {
            self.mail_verification_link(tx, account).map(drop)
        })
    }

    /// Mails a link to `to`, which becomes the caller's address when the link is used.
    pub fn request_address_change(
        &self,
        caller: &Caller,
        to: Email,
        current_password: &PasswordAttempt,
    ) -> Result<()> {
        self.on_behalf_of(caller, || {
            self.prove_password(caller, current_password)?;
            let session = caller.require_session()?.id;
            let own = AccountRef::Id(caller.own_account()?.id);
            self.write(|tx| {
                let account = self.lock_for_change(tx, caller, &own)?;
                let holder = tx.accounts().find(&AccountRef::Login((&to).into()))?;
                if holder.is_some_and(|holder| holder.id != account.id || holder.email_confirmed) {
                    return Err(Refusal::EmailTaken.into());
                }
                if self.may_mail(tx, &to, MailKind::Verify)? {
                    void_links(tx, &account, |purpose| {
                        matches!(purpose, Purpose::ChangeAddress { .. })
                    })?;
                    let purpose = Purpose::ChangeAddress { to: to.clone(), session };
                    let link = self.create_link(tx, &account, purpose)?;
                    self.queue_mail(tx, &to, MailKind::Verify, Some(&link))?;
                }
                self.record_by(tx, caller, Event::about(&account, Action::EmailChangeRequested))
            })
        })
    }

    /// Does nothing unless the account has an address to confirm.
    pub(crate) fn mail_verification_link(
        &self,
        tx: &dyn Records,
        account: &Account,
    ) -> Result<Option<Link>> {
        match &account.email {
            Some(to) if !account.email_confirmed && self.may_mail(tx, to, MailKind::Verify)? => {
                let link = self.create_link(tx, account, Purpose::Verify(to.clone()))?;
                self.queue_mail(tx, to, MailKind::Verify, Some(&link))?;
                Ok(Some(link))
            }
            _ => Ok(None),
        }
    }

    /// Serves a stranger's request for a mail. It commits an audit entry whether or not the address
    /// has an account, so that the commit, which is most of the time taken, gives nothing away.
    pub(super) fn request_mail(
        &self,
        origin: &Origin,
        email: &Email,
        action: Action,
        send: impl FnOnce(&dyn Records, &Account) -> Result<()>,
    ) -> Result<()> {
        self.write(|tx| {
            let account = tx.accounts().find_locked(&AccountRef::Login(email.into()))?;
            if let Some(account) = account.as_ref().filter(|account| !account.disabled) {
                send(tx, account)?;
            }
            self.record(tx, origin, None, Event::about_any(account.as_ref(), action))
        })
    }
}
