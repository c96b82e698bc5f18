use chrono::TimeDelta;
use uuid::Uuid;

use super::Lifetimes;
use crate::model::Timestamp;
use crate::model::accounts::{Account, AccountId, AccountRef, Email};
use crate::model::mail::MailKind;
use crate::model::tokens::{Token, TokenKind};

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

#[derive(Debug)]
pub struct ResetToken {
    pub token: Token,
    pub expires_at: Timestamp,
    pub account: Account,
}

/// The links that anyone may ask to have mailed to an e-mail address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RequestedLink {
    Verification,
    Reset,
}

/// Which of an account's links no longer hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outdated {
    All,
    Verifications,
    AddressChanges,
    AdminResets,
}

impl Link {
    /// Whether the link is `account`'s, and was sent to the e-mail address that it has now.
    pub(crate) fn is_bound_to(&self, account: &Account) -> bool {
        let has_address = match &self.purpose {
            Purpose::Verify(address) | Purpose::Reset(address) => {
                account.is_named_by(&AccountRef::Login(address.into()))
            }
            Purpose::ChangeAddress { .. } | Purpose::AdminReset { .. } => true,
        };
        self.account == account.id && has_address
    }
}

impl Purpose {
    pub(crate) const fn token_kind(&self) -> TokenKind {
        match self {
            Self::Verify(_) | Self::ChangeAddress { .. } => TokenKind::Verify,
            Self::Reset(_) | Self::AdminReset { .. } => TokenKind::Reset,
        }
    }

    pub(crate) const fn lifetime(&self, lifetimes: Lifetimes) -> TimeDelta {
        match self {
            Self::Verify(_) | Self::ChangeAddress { .. } => lifetimes.verification.0,
            Self::Reset(_) => lifetimes.reset.0,
            Self::AdminReset { .. } => lifetimes.admin_reset.0,
        }
    }
}

impl RequestedLink {
    pub(crate) const fn mail_kind(self) -> MailKind {
        match self {
            Self::Verification => MailKind::Verify,
            Self::Reset => MailKind::Reset,
        }
    }

    pub(crate) fn purpose(self, to: &Email) -> Purpose {
        match self {
            Self::Verification => Purpose::Verify(to.clone()),
            Self::Reset => Purpose::Reset(to.clone()),
        }
    }
}

impl Outdated {
    pub(crate) const fn covers(self, purpose: &Purpose) -> bool {
        match self {
            Self::All => true,
            Self::Verifications => matches!(purpose, Purpose::Verify(_)),
            Self::AddressChanges => matches!(purpose, Purpose::ChangeAddress { .. }),
            Self::AdminResets => matches!(purpose, Purpose::AdminReset { .. }),
        }
    }
}
