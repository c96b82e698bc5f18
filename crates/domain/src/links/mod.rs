//! Single-use links: verification, change of address and password reset.
//!
//! A link is a row that holds no secret. Its token is signed only when it is sent, and works only
//! while the row exists.

mod lifetime;
mod reset;
mod verification;

use chrono::TimeDelta;
pub use lifetime::Lifetime;
pub use reset::ResetToken;
use uuid::Uuid;

use crate::access::Reason;
use crate::accounts::{Account, AccountId, AccountRef, Bar, Email};
use crate::mail::GIVE_UP_AFTER;
use crate::roles::{Permission, RoleId};
use crate::storage::{Records, Stored};
use crate::tokens::{Claims, Token, TokenKind};
use crate::{Doorward, Result, Timestamp};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    pub id: Uuid,
    pub account: AccountId,
    pub purpose: Purpose,
    /// When the row may be purged. The token carries its own, earlier, expiry.
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Purpose {
    /// Confirms the account's address, if it is still this one.
    Verify(Email),
    /// Makes this the account's address, and keeps open the session that asked for it.
    ChangeAddress { to: Email, session: Uuid },
    /// Sets a password, if the account's address is still this one.
    Reset(Email),
    /// Sets a password, if its issuer could still issue it.
    AdminReset { issuer: AccountId },
}

impl Purpose {
    const fn token(&self) -> (TokenKind, TimeDelta) {
        match self {
            Self::Verify(_) | Self::ChangeAddress { .. } => {
                (TokenKind::Verify, Lifetime::VERIFICATION.0)
            }
            Self::Reset(_) => (TokenKind::Reset, Lifetime::RESET.0),
            Self::AdminReset { .. } => (TokenKind::Reset, Lifetime::ADMIN_RESET.0),
        }
    }
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait LinkStore {
    fn insert(&self, link: &Link) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<Link>>;
    fn of_account(&self, account: AccountId) -> Stored<Vec<Link>>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    fn delete_issued_by(&self, issuer: AccountId) -> Stored<()>;
    /// Deletes the admin-made links whose account or issuer has `role`.
    fn delete_involving_role(&self, role: RoleId) -> Stored<()>;
}

impl Doorward {
    /// The link's life starts now, so a mail that waited for its server is not stale on arrival.
    pub(crate) fn sign_link(&self, link: &Link, account: &Account) -> Result<Token> {
        let ((kind, lifetime), now) = (link.purpose.token(), self.now());
        Ok(self.ports.tokens.sign(&self.claims(kind, account, link.id, now, now + lifetime))?)
    }

    /// Deletes the links that a change to an account has outdated.
    pub(crate) fn void_outdated_links(
        &self,
        tx: &dyn Records,
        before: &Account,
        account: &Account,
    ) -> Result<()> {
        let new_roles = account.roles != before.roles;
        if account.password_version != before.password_version || account.has_moved_from(before) {
            void_links(tx, account, |_| true)?;
        } else if account.email_confirmed != before.email_confirmed {
            void_links(tx, account, |purpose| matches!(purpose, Purpose::Verify(_)))?;
        }
        if new_roles {
            void_links(tx, account, |purpose| matches!(purpose, Purpose::AdminReset { .. }))?;
        }
        let may_issue = |account: &Account| {
            !account.disabled && account.is_granted(Permission::UsersWrite.name())
        };
        if may_issue(before) && !may_issue(account) {
            tx.links().delete_issued_by(account.id)?;
        }
        Ok(())
    }

    fn create_link(&self, tx: &dyn Records, account: &Account, purpose: Purpose) -> Result<Link> {
        let expires_at = self.now() + GIVE_UP_AFTER + purpose.token().1;
        let link = Link { id: self.new_id()?, account: account.id, purpose, expires_at };
        tx.links().insert(&link)?;
        Ok(link)
    }
}

fn void_links(tx: &dyn Records, account: &Account, which: impl Fn(&Purpose) -> bool) -> Result<()> {
    for link in tx.links().of_account(account.id)?.iter().filter(|link| which(&link.purpose)) {
        tx.links().delete(link.id)?;
    }
    Ok(())
}

fn owner_of(claims: &Claims) -> AccountRef {
    AccountRef::Uuid(claims.sub)
}

/// The link that `claims` name, and its account. To use the link up, pass a locked `account`.
fn open_link(
    db: &dyn Records,
    claims: &Claims,
    account: Option<Account>,
) -> Result<(Link, Account)> {
    let reject = |reason| claims.typ.presented().rejected(reason);
    let account = account.ok_or_else(|| reject(Reason::AccountGone))?;
    if account.disabled {
        return Err(reject(Reason::Barred(Bar::Disabled)));
    }
    let still_bound = |link: &Link| match &link.purpose {
        _ if link.account != account.id => false,
        Purpose::Verify(address) | Purpose::Reset(address) => {
            account.is_named_by(&AccountRef::Login(address.into()))
        }
        Purpose::ChangeAddress { .. } | Purpose::AdminReset { .. } => true,
    };
    let link = db.links().find(claims.jti)?.filter(still_bound);
    Ok((link.ok_or_else(|| reject(Reason::Revoked))?, account))
}
