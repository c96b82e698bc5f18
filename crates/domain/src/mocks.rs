//! Every port as a mock, for testing a rule in a few lines.
//!
//! Set expectations on the ports that the rule is about, then call [`Mocks::build`]. The clock,
//! randomness, locks, MACs and the audit chain's head work without any; a call to any other port
//! that the test did not expect fails it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use chrono::{DateTime, TimeDelta};
use uuid::Uuid;

use crate::model::access::{Caller, Credential, Dialect, Holder, Origin, Reach};
use crate::model::accounts::{Account, AccountId, AccountRef, Email};
use crate::model::audit::{Anchor, ChainHead, ChainState};
use crate::model::keys::{ApiKey, KeyName, Scopes};
use crate::model::roles::{BuiltInRole, Description, Permission, PermissionName, Role};
use crate::model::secrets::{Digest, Mac};
use crate::model::sessions::{Rotation, Session};
use crate::model::sign_in::Proofs;
use crate::model::{Page, Policy, Timestamp};
use crate::ports::access::MockCredentialStore;
use crate::ports::accounts::{AccountStore, MockAccountStore};
use crate::ports::applications::{ApplicationStore, MockApplicationStore};
use crate::ports::audit::{AuditStore, ChainStore, MockAuditStore, MockChainStore};
use crate::ports::audit_filing::{FilingStore, MockFilingStore};
use crate::ports::clock::MockClock;
use crate::ports::destinations::{DestinationStore, MockDestinationStore};
use crate::ports::history::{HistoryStore, MockHistoryStore};
use crate::ports::import::{ImportStore, MockImportStore};
use crate::ports::invitations::{InvitationStore, MockInvitationStore};
use crate::ports::issuers::{IssuerStore, MockIssuerStore};
use crate::ports::keys::{KeyStore, MockKeyStore};
use crate::ports::links::{LinkStore, MockLinkStore};
use crate::ports::mail::{MailStore, MockMailStore};
use crate::ports::mail_records::{MailRecordStore, MockMailRecordStore};
use crate::ports::passkeys::{MockPasskeyStore, PasskeyStore};
use crate::ports::passwords::MockPasswordHasher;
use crate::ports::provider::{
    ConnectionStore, DeviceStore, GrantStore, MockConnectionStore, MockDeviceStore, MockGrantStore,
    MockNoticeStore, MockProviderKeyStore, MockVisitStore, NoticeStore, ProviderKeyStore,
    VisitStore,
};
use crate::ports::roles::{MockRoleStore, RoleStore};
use crate::ports::second_factor::{MockRecoveryCodeStore, MockTotp, RecoveryCodeStore};
use crate::ports::secrets::{MockRandom, MockSecretStore, MockVault, SecretStore};
use crate::ports::sessions::{MockSessionStore, SessionStore};
use crate::ports::sign_in::{FlowStore, MockFlowStore, MockProofStore, ProofStore};
use crate::ports::storage::{Database, MockUpkeep, Records, Transaction, Upkeep};
use crate::ports::throttle::{MockThrottleStore, ThrottleStore};
use crate::ports::tokens::{MockSigningKeyStore, MockTokenCodec, SigningKeyStore};
use crate::ports::upstream::{
    IdentityProviderStore, IdentityStore, MockIdentityProviderStore, MockIdentityStore,
};
use crate::ports::ways_in::{CeremonyStore, MockCeremonyStore};
use crate::ports::{Ports, Stored};
use crate::use_cases::Doorward;

/// What the mocked clock says, unless a test expects otherwise.
pub const NOW: Timestamp = DateTime::from_timestamp_nanos(1_800_000_000_000_000_000);

#[derive(Default)]
pub struct Mocks {
    pub db: MockDatabase,
    pub credentials: MockCredentialStore,
    pub hasher: MockPasswordHasher,
    pub tokens: MockTokenCodec,
    pub vault: MockVault,
    pub totp: MockTotp,
    pub random: MockRandom,
    pub clock: MockClock,
    pub policy: Policy,
}

impl Mocks {
    /// Like [`signed_in`], for use cases that write: they look the caller up once more.
    pub fn sign_in(&mut self, account: &Account) -> Caller {
        let own = AccountRef::Id(account.id);
        let stored = account.clone();
        self.db
            .accounts
            .expect_find()
            .withf(move |wanted| *wanted == own)
            .return_const(Ok(Some(stored)));
        self.db.sessions.expect_find().return_const(Ok(Some(session(account, Dialect::Main))));
        signed_in(account)
    }

    pub fn build(mut self) -> Doorward {
        allow_later_calls(&mut self.db);
        self.build_on(|database| Arc::new(database))
    }

    /// Like [`Mocks::build`], with a database that also has the `later` stores.
    #[doc(hidden)]
    pub fn build_with(self, later: LaterStores) -> Doorward {
        self.build_on(|released| Arc::new(WholeDatabase { released, later }))
    }

    /// Mockall tries expectations in order, so the defaults added here yield to the test's own.
    fn build_on(mut self, database: impl FnOnce(MockDatabase) -> Arc<dyn Database>) -> Doorward {
        let counter = AtomicU64::new(0);
        self.random.expect_fill().returning(move |bytes| {
            let unique = counter.fetch_add(1, Ordering::Relaxed).to_le_bytes();
            bytes.iter_mut().zip(unique).for_each(|(byte, value)| *byte = value);
            Ok(())
        });
        self.clock.expect_now().return_const(NOW);
        self.vault.expect_mac().returning(|message| Mac::from_stored(hex::encode(message)));
        self.vault.expect_digest().returning(|secret| Digest::from_stored(hex::encode(secret)));
        self.db.upkeep.expect_lock().returning(|_| Ok(()));
        let start = ChainHead { position: 0, seal: Mac::from_stored(String::new()) };
        let anchor = Anchor { at: start.clone(), proof: start.seal.clone() };
        self.db.chain.expect_state().return_const(Ok(ChainState { anchor, head: start }));
        let ports = Ports {
            database: database(self.db),
            credentials: Arc::new(self.credentials),
            hasher: Arc::new(self.hasher),
            tokens: Arc::new(self.tokens),
            vault: Arc::new(self.vault),
            totp: Arc::new(self.totp),
            random: Arc::new(self.random),
            clock: Arc::new(self.clock),
        };
        Doorward::new(ports, self.policy)
    }
}

/// The calls that released use cases have gained since, which a test of a release does not expect.
fn allow_later_calls(db: &mut MockDatabase) {
    let is_later = |subject: &str| subject.starts_with("sender/");
    db.throttles.expect_get().withf(move |subject, _, _| is_later(subject)).return_const(Ok(None));
    db.throttles.expect_put().withf(move |subject, _, _| is_later(subject)).return_const(Ok(()));
    db.throttles
        .expect_clear_all()
        .withf(|subject| subject.starts_with("otp/"))
        .return_const(Ok(()));
    db.accounts.expect_find().return_const(Ok(None));
    db.keys.expect_list().return_const(Ok(Page { items: Vec::new(), next: None, total: Some(0) }));
    db.links.expect_delete_issued_by().return_const(Ok(()));
}

struct WholeDatabase {
    released: MockDatabase,
    later: LaterStores,
}

macro_rules! mock_database {
    (
        $($name:ident: $mock:ident as $port:ident),+;
        $($later:ident: $later_mock:ident as $later_port:ident,)+
    ) => {
        /// The stores that came after the first release, whose [`MockDatabase`] can get no more fields.
        #[doc(hidden)]
        #[derive(Default)]
        pub struct LaterStores {
            $(pub $later: $later_mock,)+
        }

        /// A database whose every connection and transaction leads to the same mocked stores.
        #[derive(Default)]
        pub struct MockDatabase {
            $(pub $name: $mock,)+
            /// How many transactions have committed. Clone it before [`Mocks::build`].
            pub commits: Arc<AtomicUsize>,
        }

        impl Records for &MockDatabase {
            $(fn $name(&self) -> &dyn $port {
                &self.$name
            })+
        }

        impl Records for &WholeDatabase {
            $(fn $name(&self) -> &dyn $port {
                &self.released.$name
            })+

            $(fn $later(&self) -> Option<&dyn $later_port> {
                Some(&self.later.$later)
            })+
        }
    };
}

mock_database! {
    accounts: MockAccountStore as AccountStore,
    audit: MockAuditStore as AuditStore,
    chain: MockChainStore as ChainStore,
    imports: MockImportStore as ImportStore,
    keys: MockKeyStore as KeyStore,
    links: MockLinkStore as LinkStore,
    mail: MockMailStore as MailStore,
    recovery_codes: MockRecoveryCodeStore as RecoveryCodeStore,
    roles: MockRoleStore as RoleStore,
    secrets: MockSecretStore as SecretStore,
    sessions: MockSessionStore as SessionStore,
    signing_keys: MockSigningKeyStore as SigningKeyStore,
    throttles: MockThrottleStore as ThrottleStore,
    upkeep: MockUpkeep as Upkeep;
    applications: MockApplicationStore as ApplicationStore,
    destinations: MockDestinationStore as DestinationStore,
    filing: MockFilingStore as FilingStore,
    flows: MockFlowStore as FlowStore,
    history: MockHistoryStore as HistoryStore,
    issuers: MockIssuerStore as IssuerStore,
    invitations: MockInvitationStore as InvitationStore,
    mail_records: MockMailRecordStore as MailRecordStore,
    proofs: MockProofStore as ProofStore,
    connections: MockConnectionStore as ConnectionStore,
    devices: MockDeviceStore as DeviceStore,
    grants: MockGrantStore as GrantStore,
    notices: MockNoticeStore as NoticeStore,
    provider_keys: MockProviderKeyStore as ProviderKeyStore,
    visits: MockVisitStore as VisitStore,
    ceremonies: MockCeremonyStore as CeremonyStore,
    passkeys: MockPasskeyStore as PasskeyStore,
    identities: MockIdentityStore as IdentityStore,
    identity_providers: MockIdentityProviderStore as IdentityProviderStore,
}

impl Database for MockDatabase {
    fn read(&self) -> Stored<Box<dyn Records + '_>> {
        Ok(Box::new(self))
    }

    fn begin(&self) -> Stored<Box<dyn Transaction + '_>> {
        Ok(Box::new(self))
    }
}

impl Transaction for &MockDatabase {
    fn commit(self: Box<Self>) -> Stored<()> {
        self.commits.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }
}

impl Database for WholeDatabase {
    fn read(&self) -> Stored<Box<dyn Records + '_>> {
        Ok(Box::new(self))
    }

    fn begin(&self) -> Stored<Box<dyn Transaction + '_>> {
        Ok(Box::new(self))
    }
}

impl Transaction for &WholeDatabase {
    fn commit(self: Box<Self>) -> Stored<()> {
        Box::new(&self.released).commit()
    }
}

pub fn role(which: BuiltInRole) -> Role {
    let granted = match which {
        BuiltInRole::User => &[],
        BuiltInRole::Auditor => &[Permission::AuditRead][..],
        BuiltInRole::Admin => Permission::ALL,
    };
    let mut permissions: Vec<_> = granted
        .iter()
        .map(|permission| PermissionName::from_stored(permission.name().into()))
        .collect();
    permissions.sort();
    Role { id: which.id(), name: which.into(), description: Description::default(), permissions }
}

/// An account in good standing, with the confirmed address `user<id>@example.com`.
pub fn account(id: i64, which: BuiltInRole) -> Account {
    Account {
        id: AccountId(id),
        email: Some(Email::from_stored(format!("user{id}@example.com"))),
        email_confirmed: true,
        roles: vec![role(which)],
        ..Account::blank(Uuid::from_u128(id.unsigned_abs().into()), NOW)
    }
}

pub fn session(account: &Account, dialect: Dialect) -> Session {
    Session {
        id: Uuid::max(),
        account: account.id,
        dialect,
        address: None,
        user_agent: None,
        created_at: NOW,
        last_seen_at: NOW,
        expires_at: NOW + TimeDelta::days(1),
        rotation: Rotation { generation: 0, at: NOW, burst_generation: 0, burst_at: NOW },
    }
}

pub fn key(account: &Account, scopes: Option<&[&str]>) -> ApiKey {
    let owned = |scopes: &[&str]| scopes.iter().map(ToString::to_string).collect();
    ApiKey {
        id: Uuid::max(),
        owner: account.id,
        name: KeyName::from_stored("key".into()),
        scopes: scopes.map(owned).map(Scopes::from_stored),
        active: true,
        created_at: NOW,
        expires_at: None,
        last_used_at: None,
    }
}

/// `account` calling the main API with an access token.
pub fn signed_in(account: &Account) -> Caller {
    caller(account, Credential::Session(session(account, Dialect::Main)), Dialect::Main)
}

/// `account` calling the main API with a key.
pub fn with_key(account: &Account, scopes: Option<&[&str]>) -> Caller {
    caller(account, Credential::Key(key(account, scopes)), Dialect::Main)
}

pub fn caller(account: &Account, credential: Credential, through: Dialect) -> Caller {
    let holder = Holder { account: account.clone(), credential };
    Caller::holding(
        Arc::new(holder),
        Proofs::default(),
        Reach::Full,
        Origin::new(through, None, None),
    )
}
