//! Signing in with a code or a link that was mailed.
//!
//! An e-mail address that gets no mail has a ceremony, a cap and a count of guesses like any other, so
//! that neither an answer nor its time tells which have an account.

use crate::model::Result;
use crate::model::accounts::{Account, AccountRef, Email};
use crate::model::email_sign_in::{EmailCode, MailedCode};
use crate::model::events::{Actor, Change, Event, WayInEvent};
use crate::model::sign_in::{Applicant, Awaited, Ceremony, Destination, Method};
use crate::model::tokens::Token;
use crate::model::ways_in::{LaterMail, SignInSecrets, Tried, WayInRefusal};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::provenance_of;
use crate::use_cases::accounts::saving::save_account;
use crate::use_cases::links::takeover::take_over;
use crate::use_cases::mail::queueing::queue_later_mail;
use crate::use_cases::sign_in::attempt::{Attempt, Progress};
use crate::use_cases::sign_in::ceremonies::{
    Bindings, Secret, begin_ceremony, is_same_secret, named_ceremony, own_ceremony, secret_of,
    spend_ceremony, token_of,
};
use crate::use_cases::sign_in::steps::{Reached, conclude, still_waiting};
use crate::use_cases::throttle::guesses::{mailbox_of, settle_client, throttle_mailed_code};
use crate::use_cases::throttle::mail_caps::charge_recipient;
use crate::use_cases::ways_in::facts::{bound_to, needed};

pub struct EmailSignIn<'a> {
    doorward: &'a Doorward,
    applicant: &'a Applicant,
}

/// What a link that works would do.
#[derive(Debug)]
pub struct MailedLink {
    pub account: Account,
    pub destination: Option<Destination>,
}

impl Doorward {
    #[doc(hidden)]
    pub fn email_sign_in<'a>(&'a self, applicant: &'a Applicant) -> EmailSignIn<'a> {
        EmailSignIn { doorward: self, applicant }
    }
}

impl EmailSignIn<'_> {
    /// Returns the handle that the code must come with.
    pub fn request_code(&self, email: &Email, destination: Option<Destination>) -> Tried<Token> {
        let Self { doorward, applicant } = *self;
        if !doorward.entry.email_sign_in {
            return Ok(Err(WayInRefusal::EmailSignInOff));
        }
        doorward.write(|tx| {
            let holder = tx.accounts().find_locked(&AccountRef::Login(email.into()))?;
            charge_recipient(doorward, tx, email, LaterMail::SignInCode.name())?;
            let account = self.if_open_to_mail(tx, holder.clone())?.filter(|it| !it.disabled);
            let awaits = Awaited::MailedCode(MailedCode {
                mailbox: mailbox_of(doorward, email),
                password_version: account.as_ref().map_or(0, |account| account.password_version),
                wrong_guesses: 0,
            });
            let by = Bindings::of_applicant(doorward, applicant);
            let ceremony =
                begin_ceremony(doorward, tx, &by, account.as_ref(), destination, awaits)?;
            // To the stored spelling: what was typed may be another mailbox that folds alike.
            if let Some(account) = &account
                && let Some(to) = &account.email
            {
                queue_later_mail(
                    doorward,
                    tx,
                    account.id,
                    to,
                    LaterMail::SignInCode,
                    Some(ceremony.id),
                )?;
            }
            let event = WayInEvent::CodeRequested(holder.as_ref());
            doorward.record(tx, Actor::Stranger(&applicant.origin), event.into())?;
            Ok(Ok(token_of(doorward, ceremony.id, Secret::Handle)))
        })
    }

    /// If a second factor is needed, `handle` goes on to name the flow that waits for it.
    pub fn confirm_code(&self, handle: &str, code: &EmailCode) -> Tried<Reached> {
        let Self { doorward, applicant } = *self;
        if !doorward.entry.email_sign_in {
            return Ok(Err(WayInRefusal::EmailSignInOff));
        }
        let by = Bindings::of_applicant(doorward, applicant);
        let Some(ceremony) = own_ceremony(doorward, handle, &by)?.filter(awaits_code) else {
            return Ok(
                still_waiting(doorward, applicant, handle)?.ok_or(WayInRefusal::WrongEmailCode)
            );
        };
        let is_right =
            is_same_secret(doorward, code.expose(), code_of(doorward, &ceremony).expose());
        let progress = doorward.write(|tx| self.judge_guess(tx, &ceremony, is_right))?;
        match progress {
            Some(progress) => {
                conclude(doorward, applicant, progress, ceremony.destination, Some(handle)).map(Ok)
            }
            None => Ok(Err(WayInRefusal::WrongEmailCode)),
        }
    }

    /// Changes nothing, since mail scanners open links too.
    pub fn inspect_link(&self, token: &str) -> Tried<MailedLink> {
        let Some(ceremony) = self.linked(token)? else { return Ok(Err(WayInRefusal::SignInOver)) };
        let account = self.doorward.read(|db| {
            let found = ceremony.account.map(|uuid| db.accounts().find(&AccountRef::Uuid(uuid)));
            self.if_unchanged(db, &ceremony, found.transpose()?.flatten())
        })?;
        let link = account.map(|account| MailedLink { account, destination: ceremony.destination });
        Ok(link.ok_or(WayInRefusal::SignInOver))
    }

    /// It signs in whichever browser has it, since people read mail on another device. Nobody can
    /// guess a link, so it works while guesses at the code must wait.
    pub fn use_link(&self, token: &str) -> Tried<Reached> {
        let Self { doorward, applicant } = *self;
        let Some(ceremony) = self.linked(token)? else { return Ok(Err(WayInRefusal::SignInOver)) };
        let progress = doorward.write(|tx| {
            let account = self.lock_account(tx, &ceremony)?;
            let account = spend_ceremony(tx, &ceremony)?.and(account);
            account.map(|account| self.enter(tx, account)).transpose()
        })?;
        match progress {
            Some(progress) => {
                conclude(doorward, applicant, progress, ceremony.destination, None).map(Ok)
            }
            None => Ok(Err(WayInRefusal::SignInOver)),
        }
    }

    fn linked(&self, token: &str) -> Result<Option<Ceremony>> {
        let named = named_ceremony(self.doorward, token, Secret::MailedLink)?;
        Ok(named.filter(|ceremony| awaits_code(ceremony) && self.doorward.entry.email_sign_in))
    }

    /// `None` for a wrong guess, which is counted and audited, and so commits too.
    fn judge_guess(
        &self,
        tx: &dyn Records,
        seen: &Ceremony,
        is_right: bool,
    ) -> Result<Option<Progress>> {
        let Self { doorward, applicant } = *self;
        let account = self.lock_account(tx, seen)?;
        // Guesses that are sent in parallel count in turn, also where there is no account to lock.
        if let Awaited::MailedCode(mailed) = &seen.awaits {
            tx.upkeep().lock(&Lock::Subject(mailed.mailbox.clone()))?;
        }
        let Some(Ceremony { awaits: Awaited::MailedCode(mailed), .. }) = spend_ceremony(tx, seen)?
        else {
            return Ok(None);
        };
        let is_right = is_right && account.is_some();
        throttle_mailed_code(doorward, tx, &mailed.mailbox, is_right)?;
        settle_client(doorward, tx, &applicant.origin, is_right)?;
        if is_right {
            return account.map(|account| self.enter(tx, account)).transpose();
        }
        if let Some(mailed) = mailed.after_wrong_guess() {
            let awaits = Awaited::MailedCode(mailed);
            needed(tx.ceremonies())?.insert(&Ceremony { awaits, ..seen.clone() })?;
        }
        let reason = WayInRefusal::WrongEmailCode.code();
        Attempt::of(doorward, applicant).record_failure(
            tx,
            account.as_ref(),
            Method::EmailCode,
            reason,
        )?;
        Ok(None)
    }

    /// An account that had only registered the address passes to the mailbox's owner.
    fn enter(&self, tx: &dyn Records, before: Account) -> Result<Progress> {
        let Self { doorward, applicant } = *self;
        let mut account = before.clone();
        if !before.email_confirmed && !before.disabled {
            account = take_over(doorward, tx, &applicant.origin, &before)?;
            account.end_password();
            save_account(doorward, tx, &before, &mut account, None)?;
            let event = Event::EmailVerified(Change { before: &before, after: &account });
            doorward.record(tx, Actor::Claimant(&account, &applicant.origin), event)?;
        }
        Attempt::of(doorward, applicant).begin(tx, account, Method::EmailCode, None)
    }

    fn lock_account(&self, tx: &dyn Records, ceremony: &Ceremony) -> Result<Option<Account>> {
        let found = ceremony.account.map(|uuid| tx.accounts().find_locked(&AccountRef::Uuid(uuid)));
        self.if_unchanged(tx, ceremony, found.transpose()?.flatten())
    }

    /// The account, if it still has the e-mail address and the password that it had at the request.
    fn if_unchanged(
        &self,
        db: &dyn Records,
        ceremony: &Ceremony,
        account: Option<Account>,
    ) -> Result<Option<Account>> {
        let Awaited::MailedCode(mailed) = &ceremony.awaits else { return Ok(None) };
        let is_unchanged = |account: &Account| {
            let mailbox = account.email.as_ref().map(|email| mailbox_of(self.doorward, email));
            mailbox.as_ref() == Some(&mailed.mailbox)
                && account.password_version == mailed.password_version
        };
        self.if_open_to_mail(db, account.filter(is_unchanged))
    }

    fn if_open_to_mail(
        &self,
        db: &dyn Records,
        account: Option<Account>,
    ) -> Result<Option<Account>> {
        let Some(account) = account else { return Ok(None) };
        let is_bound = account.email_confirmed && bound_to(db, &account)?.is_some();
        let belongs =
            account.belongs_to_mailbox(provenance_of(db, &account)?, &self.doorward.policy);
        Ok((belongs && !is_bound).then_some(account))
    }
}

/// What the ceremony's mail says.
pub(crate) fn mailed_secrets(doorward: &Doorward, ceremony: &Ceremony) -> SignInSecrets {
    let seconds_left = (ceremony.expires_at - doorward.now()).num_seconds();
    SignInSecrets {
        code: code_of(doorward, ceremony),
        link: token_of(doorward, ceremony.id, Secret::MailedLink),
        minutes_left: ((seconds_left + 30) / 60).max(1),
    }
}

fn code_of(doorward: &Doorward, ceremony: &Ceremony) -> EmailCode {
    EmailCode::from_secret(&secret_of(doorward, ceremony.id, Secret::MailedCode))
}

fn awaits_code(ceremony: &Ceremony) -> bool {
    matches!(ceremony.awaits, Awaited::MailedCode(_))
}
