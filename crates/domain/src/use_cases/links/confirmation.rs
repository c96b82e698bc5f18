//! Using a link that confirms an e-mail address.
//!
//! The link shows who has the mailbox. Each way of using it also says what shows that the account is
//! that person's, since a stranger may have entered the address and be waiting for its owner to click.

use super::issuing::mail_link_uncapped;
use super::opening::open_link;
use super::takeover::take_over;
use crate::model::Result;
use crate::model::access::{Admission, Caller, Denial, Origin, Requirement};
use crate::model::accounts::{Account, Provenance};
use crate::model::events::{Actor, Change, Event};
use crate::model::links::{Link, Purpose, RequestedLink};
use crate::model::passwords::{Password, PasswordAttempt};
use crate::model::secrets::{Mac, MacCheck};
use crate::model::tokens::{Claims, TokenKind};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::{note_proved_email, provenance_of};
use crate::use_cases::accounts::saving::save_account;
use crate::use_cases::passwords::choosing::hash_new_password;
use crate::use_cases::passwords::proving::check_password;
use crate::use_cases::throttle::contests::was_contested;
use crate::use_cases::tokens::reading::read_token;

/// One request with one link.
pub struct Confirmation<'a> {
    doorward: &'a Doorward,
    origin: &'a Origin,
    code: &'a str,
}

/// What a link that works is about.
#[derive(Debug)]
pub struct Unconfirmed {
    pub account: Account,
    /// Whether it gives an account that is in use another address. Only that account's owner may confirm it.
    pub is_change: bool,
    /// Whether the account's standing lets it into the pages.
    pub may_sign_in: bool,
    link: Link,
    is_contested: bool,
}

#[derive(Debug)]
pub struct Confirmed {
    pub account: Account,
    /// Two people had signed up, so the password is gone, and a link to set one is in the mail.
    pub password_ended: bool,
}

impl Doorward {
    #[doc(hidden)]
    pub fn confirmation<'a>(&'a self, origin: &'a Origin, code: &'a str) -> Confirmation<'a> {
        Confirmation { doorward: self, origin, code }
    }

    /// For the browser that has just signed up to keep. It shows who chose the account's password.
    #[doc(hidden)]
    pub fn sign_up_receipt(&self, account: &Account) -> String {
        self.ports.vault.mac(&receipt_message(account)).to_string()
    }
}

impl Confirmation<'_> {
    /// Changes nothing.
    pub fn inspect(&self) -> Result<Unconfirmed> {
        let claims = self.claims()?;
        self.doorward.read(|db| self.open(db, &claims, db.accounts().find(&claims.account())?))
    }

    /// Whether [`Confirmation::by_receipt`] would take `receipt` for this link.
    pub fn is_receipt_for(&self, unconfirmed: &Unconfirmed, receipt: &str) -> bool {
        let message = receipt_message(&unconfirmed.account);
        let check =
            self.doorward.ports.vault.check_mac(&message, &Mac::from_stored(receipt.into()));
        check == MacCheck::Valid && !unconfirmed.is_change
    }

    pub fn by_receipt(&self, receipt: &str) -> Result<Account> {
        self.by_owner(|unconfirmed| self.is_receipt_for(unconfirmed, receipt))
    }

    pub fn by_session(&self, caller: &Caller) -> Result<Account> {
        caller.require_any_session()?;
        self.by_owner(|unconfirmed| caller.is(&unconfirmed.account))
    }

    pub fn by_password(&self, attempt: &PasswordAttempt) -> Result<Account> {
        let seen = self.inspect()?.account;
        check_password(self.doorward, Actor::Stranger(self.origin), &seen, attempt)?;
        self.by_owner(|now| now.account.password_version == seen.password_version)
    }

    /// For the mailbox's owner who does not know the password. It ends all that came before.
    pub fn with_new_password(&self, password: &Password) -> Result<Account> {
        let hash =
            hash_new_password(self.doorward, password, &self.inspect()?.account, "new_password")?;
        self.spend(|tx, unconfirmed| {
            if unconfirmed.is_change {
                return Err(Requirement::OwnerSignedIn.unmet().into());
            }
            let mut account = take_over(self.doorward, tx, self.origin, &unconfirmed.account)?;
            account.set_password(hash);
            self.save(tx, unconfirmed, account)
        })
    }

    /// For the APIs, whose contracts send nothing but the token. `caller` is whoever is signed in.
    pub fn by_token(&self, caller: Option<&Caller>) -> Result<Confirmed> {
        let doorward = self.doorward;
        self.spend(|tx, unconfirmed| {
            let signed_in = caller.filter(|caller| caller.require_any_session().is_ok());
            let is_owner = signed_in.is_some_and(|caller| caller.is(&unconfirmed.account));
            let is_contested = unconfirmed.is_contested;
            if !is_owner && unconfirmed.is_change && (is_contested || doorward.entry.strict) {
                return Err(Requirement::OwnerSignedIn.unmet().into());
            }
            if is_owner || !is_contested {
                let account = self.save(tx, unconfirmed, unconfirmed.account.clone())?;
                return Ok(Confirmed { account, password_ended: false });
            }
            let mut account = take_over(doorward, tx, self.origin, &unconfirmed.account)?;
            account.end_password();
            let account = self.save(tx, unconfirmed, account)?;
            if let Some(to) = &account.email {
                // The other claimant could have used up the cap.
                mail_link_uncapped(doorward, tx, &account, to, RequestedLink::Reset)?;
            }
            Ok(Confirmed { account, password_ended: true })
        })
    }

    fn by_owner(&self, is_owner: impl FnOnce(&Unconfirmed) -> bool) -> Result<Account> {
        self.spend(|tx, unconfirmed| {
            if !is_owner(unconfirmed) {
                return Err(Denial::CurrentPasswordRequired.into());
            }
            self.save(tx, unconfirmed, unconfirmed.account.clone())
        })
    }

    fn spend<T>(&self, work: impl FnOnce(&dyn Records, &Unconfirmed) -> Result<T>) -> Result<T> {
        let claims = self.claims()?;
        self.doorward.write(|tx| {
            work(tx, &self.open(tx, &claims, tx.accounts().find_locked(&claims.account())?)?)
        })
    }

    fn claims(&self) -> Result<Claims> {
        read_token(self.doorward, self.code, TokenKind::Verify)
    }

    fn open(
        &self,
        db: &dyn Records,
        claims: &Claims,
        account: Option<Account>,
    ) -> Result<Unconfirmed> {
        let (link, account) = open_link(db, claims, account)?;
        let (is_change, is_contested) = if let Purpose::ChangeAddress { to, .. } = &link.purpose {
            (true, was_contested(self.doorward, db, to)?)
        } else {
            let provenance = provenance_of(db, &account)?;
            (
                provenance.is_some_and(Provenance::is_change),
                provenance.is_some_and(Provenance::is_contested),
            )
        };
        let may_sign_in = account.check_entry(&self.doorward.policy, Admission::Full).is_ok();
        Ok(Unconfirmed { account, is_change, may_sign_in, link, is_contested })
    }

    fn save(
        &self,
        tx: &dyn Records,
        unconfirmed: &Unconfirmed,
        mut account: Account,
    ) -> Result<Account> {
        let Unconfirmed { account: before, link, .. } = unconfirmed;
        tx.links().delete(link.id)?;
        let mut spared_session = None;
        if let Purpose::ChangeAddress { to, session } = &link.purpose {
            account.email = Some(to.clone());
            spared_session = Some(*session);
        }
        // The link may be older than the list of domains.
        if account.has_moved_from(before) {
            self.doorward.entry.sign_up.check_address(account.email.as_ref())?;
        }
        account.confirm_email();
        save_account(self.doorward, tx, before, &mut account, spared_session)?;
        // A token that an answer may have carried proves no mailbox.
        if !self.doorward.policy.expose_verification_token {
            note_proved_email(tx, &account)?;
        }
        let event = Event::EmailVerified(Change { before, after: &account });
        self.doorward.record(tx, Actor::Claimant(&account, self.origin), event)?;
        Ok(account)
    }
}

fn receipt_message(account: &Account) -> Vec<u8> {
    format!("sign-up/{}/{}", account.uuid, account.password_version).into_bytes()
}
