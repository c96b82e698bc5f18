//! The facts that use cases record. Each is recorded in the transaction that makes it true, and its
//! audit entry is derived from it, so no use case spells out an entry of its own.

use uuid::Uuid;

use crate::model::access::{Caller, Denial, Origin};
use crate::model::accounts::Account;
use crate::model::applications::Application;
use crate::model::import::ImportCounts;
use crate::model::invitations::Invitation;
use crate::model::keys::ApiKey;
use crate::model::links::RequestedLink;
use crate::model::roles::Role;
use crate::model::sign_in::{LoginRefusal, Proofs};
use crate::model::tokens::SigningKey;

pub(crate) enum Event<'a> {
    Registered(&'a Account),
    AccountCreated(&'a Account),
    AccountChanged(Change<'a, Account>),
    BanEnded(&'a Account),
    /// It would have ended by itself.
    BanMadePermanent(&'a Account),
    AccountDeleted(&'a Account),
    /// It had only registered, and made way for the owner of its e-mail address.
    AccountReplaced(&'a Account),

    InvitationSent(&'a Invitation),
    InvitationWithdrawn(&'a Invitation),
    InvitationAccepted {
        invitation: &'a Invitation,
        account: &'a Account,
    },

    SignedIn {
        account: &'a Account,
        session: Uuid,
        proofs: &'a Proofs,
    },
    /// A name that has no account is left out: people type passwords into that field.
    SignInFailed {
        account: Option<&'a Account>,
        refusal: LoginRefusal,
    },
    /// The password was right, and got only a session with which to enrol a second factor.
    EnrolmentRequired {
        account: &'a Account,
        session: Uuid,
    },
    /// Someone tried to sign in with one.
    FirstPasswordExpired(&'a Account),
    RecoveryCodeUsed(&'a Account),
    SignedOut {
        account: &'a Account,
        session: Uuid,
    },
    SessionEnded {
        owner: &'a Account,
        session: Uuid,
    },
    SessionsEnded {
        owner: &'a Account,
        count: usize,
    },
    EveryonesSessionsEnded {
        count: usize,
    },
    RefreshTokenReused {
        owner: &'a Account,
        session: Uuid,
    },

    /// `account` is the one that the caller wanted to act on, if any.
    AccessDenied {
        caller: Option<&'a Account>,
        account: Option<&'a Account>,
        denial: &'a Denial,
    },
    TurnedAway {
        account: &'a Account,
        application: &'a Application,
        denial: &'a Denial,
    },
    PasswordCheckFailed(&'a Account),
    CodeCheckFailed(&'a Account),

    /// `account` is `None` if the e-mail address has none.
    LinkRequested {
        link: RequestedLink,
        account: Option<&'a Account>,
    },
    AddressChangeRequested(&'a Account),
    ResetTokenIssued(&'a Account),
    EmailVerified(Change<'a, Account>),
    PasswordReset(Change<'a, Account>),

    KeyCreated {
        owner: &'a Account,
        key: &'a ApiKey,
    },
    KeyChanged {
        owner: &'a Account,
        key: Change<'a, ApiKey>,
    },
    KeyDeleted {
        owner: &'a Account,
        key: &'a ApiKey,
    },

    KeysDeleted {
        owner: &'a Account,
        count: u64,
    },
    RoleCreated(&'a Role),
    RoleChanged(Change<'a, Role>),
    RoleDeleted(&'a Role),

    ApplicationCreated(&'a Application),
    ApplicationChanged(Change<'a, Application>),
    ApplicationDeleted(&'a Application),

    SigningKeyRotated(&'a SigningKey),
    MailRetried(Uuid),
    Imported {
        source: &'a str,
        counts: ImportCounts,
    },
    Restored {
        source: &'a str,
    },
}

pub(crate) struct Change<'a, T> {
    pub(crate) before: &'a T,
    pub(crate) after: &'a T,
}

/// Who brought an event about.
#[derive(Clone, Copy)]
pub(crate) enum Actor<'a> {
    Caller(&'a Caller),
    /// Someone without a session who acts in an account's name, as by signing in or with a link.
    Claimant(&'a Account, &'a Origin),
    /// Someone who named an account and gave a wrong password for it.
    Guesser(&'a Account, &'a Origin),
    Stranger(&'a Origin),
}

impl<'a> From<&'a Caller> for Actor<'a> {
    fn from(caller: &'a Caller) -> Self {
        Self::Caller(caller)
    }
}

impl<'a> Actor<'a> {
    /// In whose name they acted, rightly or not.
    pub(crate) fn account(self) -> Option<&'a Account> {
        match self {
            Self::Caller(caller) => caller.account(),
            Self::Claimant(account, _) | Self::Guesser(account, _) => Some(account),
            Self::Stranger(_) => None,
        }
    }

    /// Who they have shown themselves to be.
    pub(crate) fn proved_account(self) -> Option<&'a Account> {
        self.account().filter(|_| !matches!(self, Self::Guesser(..)))
    }

    pub(crate) fn origin(self) -> &'a Origin {
        match self {
            Self::Caller(caller) => caller.origin(),
            Self::Claimant(_, origin) | Self::Guesser(_, origin) | Self::Stranger(origin) => origin,
        }
    }
}
