//! The database as the rules see it: one small store per feature, all on one connection.

use crate::model::Timestamp;
use crate::ports::Stored;
use crate::ports::accounts::AccountStore;
use crate::ports::applications::ApplicationStore;
use crate::ports::audit::{AuditStore, ChainStore};
use crate::ports::audit_filing::FilingStore;
use crate::ports::destinations::DestinationStore;
use crate::ports::history::HistoryStore;
use crate::ports::import::ImportStore;
use crate::ports::invitations::InvitationStore;
use crate::ports::issuers::IssuerStore;
use crate::ports::keys::KeyStore;
use crate::ports::links::LinkStore;
use crate::ports::mail::MailStore;
use crate::ports::mail_records::MailRecordStore;
use crate::ports::passkeys::PasskeyStore;
use crate::ports::provider::{
    ConnectionStore, DeviceStore, GrantStore, NoticeStore, ProviderKeyStore, VisitStore,
};
use crate::ports::roles::RoleStore;
use crate::ports::second_factor::RecoveryCodeStore;
use crate::ports::secrets::SecretStore;
use crate::ports::sessions::SessionStore;
use crate::ports::sign_in::{FlowStore, ProofStore};
use crate::ports::throttle::ThrottleStore;
use crate::ports::tokens::SigningKeyStore;
use crate::ports::upstream::{IdentityProviderStore, IdentityStore};
use crate::ports::ways_in::CeremonyStore;

pub trait Database: Send + Sync {
    /// A connection that sees everything committed so far, by any process.
    fn read(&self) -> Stored<Box<dyn Records + '_>>;

    /// Starts a transaction. One thread must not hold two: an engine may have a single writer.
    fn begin(&self) -> Stored<Box<dyn Transaction + '_>>;
}

/// Rolled back when dropped without a commit.
pub trait Transaction: Records {
    /// Returns once the changes would survive a power cut.
    fn commit(self: Box<Self>) -> Stored<()>;
}

pub trait Records {
    fn accounts(&self) -> &dyn AccountStore;
    fn audit(&self) -> &dyn AuditStore;
    fn chain(&self) -> &dyn ChainStore;
    fn imports(&self) -> &dyn ImportStore;
    fn keys(&self) -> &dyn KeyStore;
    fn links(&self) -> &dyn LinkStore;
    fn mail(&self) -> &dyn MailStore;
    fn recovery_codes(&self) -> &dyn RecoveryCodeStore;
    fn roles(&self) -> &dyn RoleStore;
    fn secrets(&self) -> &dyn SecretStore;
    fn sessions(&self) -> &dyn SessionStore;
    fn signing_keys(&self) -> &dyn SigningKeyStore;
    fn throttles(&self) -> &dyn ThrottleStore;
    fn upkeep(&self) -> &dyn Upkeep;

    /// Without this store, every session and key counts as having proved one factor.
    #[doc(hidden)]
    fn proofs(&self) -> Option<&dyn ProofStore> {
        None
    }

    /// Without this store, a sign-in waits for its second factor in a signed ticket.
    #[doc(hidden)]
    fn flows(&self) -> Option<&dyn FlowStore> {
        None
    }

    /// Without this store, nothing is known of where an e-mail address came from.
    #[doc(hidden)]
    fn history(&self) -> Option<&dyn HistoryStore> {
        None
    }

    /// Without this store, an admin's reset token outlives the credential that made it.
    #[doc(hidden)]
    fn issuers(&self) -> Option<&dyn IssuerStore> {
        None
    }

    /// Without this store, nobody can be invited.
    #[doc(hidden)]
    fn invitations(&self) -> Option<&dyn InvitationStore> {
        None
    }

    /// Without this store, there are no applications.
    #[doc(hidden)]
    fn applications(&self) -> Option<&dyn ApplicationStore> {
        None
    }

    /// Without this store, a mailed link leads on to the start page.
    #[doc(hidden)]
    fn destinations(&self) -> Option<&dyn DestinationStore> {
        None
    }

    /// Without this store, a deleted account's mail stays until it is purged.
    #[doc(hidden)]
    fn mail_records(&self) -> Option<&dyn MailRecordStore> {
        None
    }

    /// Without this store, checking the audit log covers only its entries.
    #[doc(hidden)]
    fn filing(&self) -> Option<&dyn FilingStore> {
        None
    }

    /// Without this store and the next three, a password is the only way in.
    #[doc(hidden)]
    fn ceremonies(&self) -> Option<&dyn CeremonyStore> {
        None
    }

    #[doc(hidden)]
    fn passkeys(&self) -> Option<&dyn PasskeyStore> {
        None
    }

    #[doc(hidden)]
    fn identities(&self) -> Option<&dyn IdentityStore> {
        None
    }

    #[doc(hidden)]
    fn identity_providers(&self) -> Option<&dyn IdentityProviderStore> {
        None
    }

    /// Without this store and those that follow, there is no OpenID Connect provider.
    #[doc(hidden)]
    fn connections(&self) -> Option<&dyn ConnectionStore> {
        None
    }

    #[doc(hidden)]
    fn devices(&self) -> Option<&dyn DeviceStore> {
        None
    }

    #[doc(hidden)]
    fn grants(&self) -> Option<&dyn GrantStore> {
        None
    }

    #[doc(hidden)]
    fn notices(&self) -> Option<&dyn NoticeStore> {
        None
    }

    #[doc(hidden)]
    fn provider_keys(&self) -> Option<&dyn ProviderKeyStore> {
        None
    }

    #[doc(hidden)]
    fn visits(&self) -> Option<&dyn VisitStore> {
        None
    }
}

/// What a transaction can have to itself. To rule out deadlock, take [`Lock::Governance`] first,
/// then an account's row, then a [`Lock::Subject`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Lock {
    /// Who is an admin, what each role permits, and what each application demands.
    Governance,
    /// The counters of one throttled subject.
    Subject(String),
    AuditChain,
    Secrets,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Upkeep {
    /// Waits for `lock`, across processes, and holds it until the transaction ends.
    fn lock(&self, lock: &Lock) -> Stored<()>;

    /// Deletes a bounded batch of the sessions, flows, links, counters, known IP addresses and
    /// finished mail whose expiry has passed. Returns how many rows went.
    fn purge_expired(&self, now: Timestamp) -> Stored<usize>;
}
