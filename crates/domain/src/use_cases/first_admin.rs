//! Making the first admin of a server that is already running, without a second terminal.

use chrono::TimeDelta;
use secrecy::ExposeSecret;

use crate::model::access::{Caller, Origin, Presented, Reason};
use crate::model::accounts::{Account, AccountFilter, Email, Identity};
use crate::model::events::{Actor, Event};
use crate::model::passwords::Password;
use crate::model::roles::{BuiltInRole, RoleChoice};
use crate::model::tokens::Token;
use crate::model::{Result, Window};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::accounts::creation::draft_account;
use crate::use_cases::secrets::{digest_of, keep_secret, open_secret};

/// The secret that holds the one link's expiry and code. A new link replaces it.
const LINK: &str = "first-admin-link";

pub struct FirstAdmin<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn first_admin(&self) -> FirstAdmin<'_> {
        FirstAdmin { doorward: self }
    }
}

impl FirstAdmin<'_> {
    pub const LINK_LIFETIME: TimeDelta = TimeDelta::minutes(15);

    /// Makes an admin, but only in a database that has never had an account. So settings that were
    /// left in place bring back no admin who was deleted, and no old password.
    pub fn seed(
        &self,
        email: Email,
        password: impl FnOnce() -> Result<Password>,
    ) -> Result<Option<Account>> {
        if !self.would_seed()? {
            return Ok(None);
        }
        let account = self.draft(email, &password()?)?;
        self.doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Governance)?;
            if has_had_accounts(tx)? {
                return Ok(None);
            }
            let account = insert_admin(tx, account)?;
            self.doorward.record(tx, &Caller::operator(), Event::AccountCreated(&account))?;
            Ok(Some(account))
        })
    }

    pub fn would_seed(&self) -> Result<bool> {
        Ok(!self.doorward.read(has_had_accounts)?)
    }

    /// Fails as [`FirstAdmin::seed`] would on this password, and needs no database.
    pub fn rehearse(&self, email: Email, password: &Password) -> Result<()> {
        self.draft(email, password).map(drop)
    }

    pub fn is_missing(&self) -> Result<bool> {
        Ok(!self.doorward.read(has_admin)?)
    }

    /// The code of a new link, which must be shown to the operator alone.
    pub fn offer_link(&self) -> Result<Token> {
        let doorward = self.doorward;
        let code = doorward.random_text::<32>()?;
        let expiry = (doorward.now() + Self::LINK_LIFETIME).timestamp();
        let link = format!("{expiry} {}", digest_of(doorward, &code));
        doorward.write(|tx| keep_secret(doorward, tx, LINK, None, link.as_bytes()))?;
        Ok(Token::from_signed(code))
    }

    /// Whether [`FirstAdmin::create_by_link`] would take `code`. Changes nothing.
    pub fn check_link(&self, code: &str) -> Result<()> {
        self.doorward.read(|db| self.open(db, code))
    }

    /// It never promotes an account: an e-mail address that has one is refused as taken.
    pub fn create_by_link(
        &self,
        origin: &Origin,
        code: &str,
        email: Email,
        password: &Password,
    ) -> Result<Account> {
        self.check_link(code)?;
        let account = self.draft(email, password)?;
        self.doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Governance)?;
            self.open(tx, code)?;
            tx.secrets().delete(LINK)?;
            let account = insert_admin(tx, account)?;
            self.doorward.record(
                tx,
                Actor::Claimant(&account, origin),
                Event::AccountCreated(&account),
            )?;
            Ok(account)
        })
    }

    fn draft(&self, email: Email, password: &Password) -> Result<Account> {
        let identity = Identity { email: Some(email), ..Identity::default() };
        let mut account = draft_account(self.doorward, identity, password)?;
        account.confirm_email();
        Ok(account)
    }

    fn open(&self, db: &dyn Records, code: &str) -> Result<()> {
        let stored = open_secret(self.doorward, db, LINK)?;
        let stored = stored
            .as_ref()
            .and_then(|link| str::from_utf8(link.expose_secret()).ok()?.split_once(' '));
        let digest = digest_of(self.doorward, code);
        let expiry = stored
            .filter(|(_, wanted)| *wanted == digest.as_str())
            .and_then(|(expiry, _)| expiry.parse::<i64>().ok());
        let reason = match expiry {
            Some(expiry) if expiry <= self.doorward.now().timestamp() => Reason::Expired,
            Some(_) if !has_admin(db)? => return Ok(()),
            Some(_) | None => Reason::Revoked,
        };
        Err(Presented::VerifyLink.rejected(reason))
    }
}

fn insert_admin(tx: &dyn Records, mut account: Account) -> Result<Account> {
    account.roles =
        RoleChoice::Ids(vec![BuiltInRole::Admin.id()]).pick(tx.roles().all()?, &account)?;
    account.id = tx.accounts().insert(&account)?;
    Ok(account)
}

fn has_admin(db: &dyn Records) -> Result<bool> {
    let filter =
        AccountFilter { role: Some(BuiltInRole::Admin.into()), ..AccountFilter::default() };
    Ok(!db.accounts().list(&filter, Window::batch(None, 1))?.items.is_empty())
}

/// A database that cannot say is taken to have had some.
fn has_had_accounts(db: &dyn Records) -> Result<bool> {
    Ok(db.history().map_or(Ok(true), |store| store.has_had_accounts())?)
}
