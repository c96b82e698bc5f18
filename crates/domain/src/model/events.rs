//! The facts that use cases record. Each is recorded in the transaction that makes it true, and its
//! audit entry is derived from it, so no use case spells out an entry of its own.

use uuid::Uuid;

use crate::model::access::{Caller, Denial, Origin};
use crate::model::accounts::Account;
use crate::model::applications::{Application, Slug};
use crate::model::import::ImportCounts;
use crate::model::invitations::Invitation;
use crate::model::keys::ApiKey;
use crate::model::links::RequestedLink;
use crate::model::provider::{ErrorCode, Grant, ProviderKey, Visits};
use crate::model::roles::Role;
use crate::model::sign_in::{LoginRefusal, Method, Proofs};
use crate::model::tokens::SigningKey;
use crate::model::upstream::IdentityProvider;

pub(crate) enum Event<'a> {
    Registered(&'a Account),
    AccountCreated(&'a Account),
    AccountChanged(Change<'a, Account>),
    BanEnded(&'a Account),
    /// It would have ended by itself.
    BanMadePermanent(&'a Account),
    AccountDeleted(&'a Account),
    /// It had only registered, and made way for the owner of its e-mail address.
    AccountReplaced {
        account: &'a Account,
        by: &'static str,
    },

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
    /// The first factor was right, and got only a session with which to enrol a second factor.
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
    /// `account` is `None` for a client that acts for itself.
    TurnedAway {
        account: Option<&'a Account>,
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

    Provider(ProviderEvent<'a>),
    WayIn(WayInEvent<'a>),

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

pub(crate) enum ProviderEvent<'a> {
    Granted {
        account: &'a Account,
        application: &'a Application,
        grant: &'a Grant,
    },
    Declined {
        account: &'a Account,
        application: &'a Application,
    },
    Disconnected {
        account: &'a Account,
        application: &'a Application,
    },
    CodeReused {
        subject: Uuid,
        application: &'a Application,
    },
    RefreshTokenReused {
        subject: Uuid,
        application: &'a Application,
    },
    /// `subject` is `None` for a token that the client had for itself.
    Revoked {
        subject: Option<Uuid>,
        application: &'a Application,
    },
    ClientAdmitted {
        application: &'a Application,
        scope: &'a str,
    },
    ClientRefused {
        application: &'a Application,
        reason: ErrorCode,
    },
    Registered(&'a Application),
    SecretReplaced(&'a Application),
    NoticesRetried {
        application: &'a Application,
        count: usize,
    },
    KeyRotated(&'a ProviderKey),
}

pub(crate) enum WayInEvent<'a> {
    /// `cause` is what went wrong at the `provider`.
    SignInFailed {
        account: Option<&'a Account>,
        method: Method,
        reason: &'static str,
        provider: Option<&'a IdentityProvider>,
        cause: Option<&'a str>,
    },
    Registered {
        account: &'a Account,
        provider: &'a IdentityProvider,
    },
    /// By its groups, or because it joined an account that someone had vouched for.
    ChangedByProvider {
        change: Change<'a, Account>,
        provider: &'a IdentityProvider,
    },
    /// Without an account if the e-mail address has none.
    CodeRequested(Option<&'a Account>),
    PasskeyAdded(&'a Account, Uuid),
    PasskeyRenamed(&'a Account, Uuid),
    PasskeyRemoved(&'a Account, Uuid),
    PasswordRemoved(&'a Account),
    /// `by_email` if it joined an account that nobody was signed in to.
    Linked {
        owner: &'a Account,
        provider: &'a IdentityProvider,
        by_email: bool,
    },
    Unlinked {
        owner: &'a Account,
        provider: &'a Slug,
    },
    /// It is no longer bound to the identity provider that made it.
    Released(&'a Account),
    ProviderCreated(&'a IdentityProvider),
    ProviderChanged {
        change: Change<'a, IdentityProvider>,
        has_new_secret: bool,
    },
    ProviderDeleted(&'a IdentityProvider),
}

impl<'a> From<WayInEvent<'a>> for Event<'a> {
    fn from(event: WayInEvent<'a>) -> Self {
        Self::WayIn(event)
    }
}

impl WayInEvent<'_> {
    fn casts_doubt_on(&self) -> Option<Visits> {
        match self {
            Self::PasskeyRemoved(owner, _)
            | Self::PasswordRemoved(owner)
            | Self::ChangedByProvider { change: Change { after: owner, .. }, .. }
            | Self::Unlinked { owner, .. } => Some(Visits::OfAccount(owner.id)),
            Self::ProviderChanged { .. } | Self::ProviderDeleted(_) => Some(Visits::All),
            Self::SignInFailed { .. }
            | Self::Registered { .. }
            | Self::CodeRequested(_)
            | Self::PasskeyAdded(..)
            | Self::PasskeyRenamed(..)
            | Self::Linked { .. }
            | Self::Released(_)
            | Self::ProviderCreated(_) => None,
        }
    }
}

impl Event<'_> {
    /// The visits to applications that may have ended with this.
    pub(crate) fn casts_doubt_on(&self) -> Option<Visits> {
        match self {
            Self::AccountChanged(Change { after: account, .. })
            | Self::EmailVerified(Change { after: account, .. })
            | Self::PasswordReset(Change { after: account, .. })
            | Self::AccountDeleted(account)
            | Self::AccountReplaced { account, .. }
            | Self::SignedOut { account, .. }
            | Self::SessionEnded { owner: account, .. }
            | Self::SessionsEnded { owner: account, .. } => Some(Visits::OfAccount(account.id)),
            Self::EveryonesSessionsEnded { .. } => Some(Visits::All),
            Self::WayIn(event) => event.casts_doubt_on(),
            Self::RoleDeleted(role) => Some(Visits::OfHolders(role.id)),
            Self::RoleChanged(Change { before, after }) => {
                let matters = before.name != after.name || before.permissions != after.permissions;
                matters.then_some(Visits::OfHolders(after.id))
            }
            Self::ApplicationChanged(Change { before, after }) => {
                let matters =
                    before.demand != after.demand || before.client.groups != after.client.groups;
                matters.then_some(Visits::ToApplication(after.id))
            }
            Self::Registered(_)
            | Self::AccountCreated(_)
            | Self::BanEnded(_)
            | Self::BanMadePermanent(_)
            | Self::InvitationSent(_)
            | Self::InvitationWithdrawn(_)
            | Self::InvitationAccepted { .. }
            | Self::SignedIn { .. }
            | Self::SignInFailed { .. }
            | Self::EnrolmentRequired { .. }
            | Self::FirstPasswordExpired(_)
            | Self::RecoveryCodeUsed(_)
            | Self::RefreshTokenReused { .. }
            | Self::AccessDenied { .. }
            | Self::TurnedAway { .. }
            | Self::PasswordCheckFailed(_)
            | Self::CodeCheckFailed(_)
            | Self::LinkRequested { .. }
            | Self::AddressChangeRequested(_)
            | Self::ResetTokenIssued(_)
            | Self::KeyCreated { .. }
            | Self::KeyChanged { .. }
            | Self::KeyDeleted { .. }
            | Self::KeysDeleted { .. }
            | Self::RoleCreated(_)
            | Self::ApplicationCreated(_)
            | Self::ApplicationDeleted(_)
            | Self::Provider(_)
            | Self::SigningKeyRotated(_)
            | Self::MailRetried(_)
            | Self::Imported { .. }
            | Self::Restored { .. } => None,
        }
    }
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
