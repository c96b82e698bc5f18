//! A use case's surroundings, built from the mocked ports.
//!
//! A test says what is stored, runs one use case, and compares the [`Journal`] of what it wrote.
//! Reads are answered from what the test stored and never see a write. An expectation that the test
//! sets on [`Scene::mocks`] comes before anything here.
//!
//! Mockall passes over an expectation that has had all its calls, so `never()` forbids nothing here.
//! To show that a port is not called, make it fail.

mod chain;
mod crypto;
pub(super) mod provider;
mod reads;
mod ways_in;
mod writes;

use uuid::Uuid;

pub(super) use self::chain::Log;
pub(super) use self::crypto::{RIGHT_PASSWORD, claims_in, encrypted, public_key, token_with};
pub(super) use self::provider::{ProviderRecords, payload_of, provider_key, signed};
pub(super) use self::ways_in::WayRecords;
pub(super) use self::writes::Journal;
use crate::accounts::{Account, AccountId};
use crate::import::Imported;
use crate::internal::{Application, CredentialId, EntryPolicy, Flow, Invitation, Provenance};
use crate::keys::ApiKey;
use crate::links::Link;
use crate::mail::QueuedMail;
use crate::mocks::{LaterStores, Mocks, role};
use crate::roles::{BuiltInRole, Role};
use crate::sessions::Session;
use crate::throttle::Counter;
use crate::tokens::SigningKey;
use crate::{Doorward, Timestamp};

pub(super) struct Scene {
    pub(super) mocks: Mocks,
    pub(super) later: LaterStores,
    pub(super) entry: EntryPolicy,
    pub(super) accounts: Vec<Account>,
    /// The built-in ones, unless the test changes that.
    pub(super) roles: Vec<Role>,
    pub(super) keys: Vec<ApiKey>,
    pub(super) links: Vec<Link>,
    /// By name, in plain text.
    pub(super) secrets: Vec<(String, String)>,
    /// By the start of their subject, and their source.
    pub(super) counters: Vec<(&'static str, &'static str, Counter)>,
    /// One that is not among these is found all the same, though not listed.
    pub(super) sessions: Vec<Session>,
    /// By handle.
    pub(super) flows: Vec<(String, Flow)>,
    pub(super) signing_keys: Vec<SigningKey>,
    pub(super) mail: Vec<QueuedMail>,
    pub(super) import_notes: Vec<Imported>,
    /// By account.
    pub(super) provenances: Vec<(AccountId, Provenance)>,
    /// By account.
    pub(super) ban_ends: Vec<(AccountId, Timestamp)>,
    pub(super) retired_uuids: Vec<Uuid>,
    /// By link.
    pub(super) issuers: Vec<(Uuid, CredentialId)>,
    pub(super) invitations: Vec<Invitation>,
    pub(super) applications: Vec<Application>,
    pub(super) provider: ProviderRecords,
    pub(super) ways: WayRecords,
    pub(super) log: Log,
}

impl Scene {
    pub(super) fn with(accounts: &[&Account]) -> Self {
        Self {
            mocks: Mocks::default(),
            later: LaterStores::default(),
            entry: EntryPolicy::default(),
            accounts: accounts.iter().copied().cloned().collect(),
            roles: BuiltInRole::ALL.iter().copied().map(role).collect(),
            keys: Vec::new(),
            links: Vec::new(),
            secrets: Vec::new(),
            counters: Vec::new(),
            sessions: Vec::new(),
            flows: Vec::new(),
            signing_keys: Vec::new(),
            mail: Vec::new(),
            import_notes: Vec::new(),
            provenances: Vec::new(),
            ban_ends: Vec::new(),
            retired_uuids: Vec::new(),
            issuers: Vec::new(),
            invitations: Vec::new(),
            applications: Vec::new(),
            provider: ProviderRecords::default(),
            ways: WayRecords::default(),
            log: Log::default(),
        }
    }

    /// A scene whose MACs are hashes, as those of `log` are.
    pub(super) fn with_log(log: Log) -> Self {
        let mut scene = Self { log, ..Self::with(&[]) };
        chain::shorten_macs(&mut scene.mocks);
        scene
    }

    pub(super) fn under(self, entry: EntryPolicy) -> Self {
        Self { entry, ..self }
    }

    pub(super) fn run<T>(self, use_case: impl FnOnce(&Doorward) -> T) -> (T, Journal) {
        self.run_on(Mocks::build_with, use_case)
    }

    /// Like [`Scene::run`], on a server to which `equip` adds optional ports.
    pub(super) fn run_equipped<T>(
        self,
        equip: impl FnOnce(Doorward) -> Doorward,
        use_case: impl FnOnce(&Doorward) -> T,
    ) -> (T, Journal) {
        self.run_on(|mocks, later| equip(mocks.build_with(later)), use_case)
    }

    /// Like [`Scene::run`], on a database that has no store for flows or proofs.
    pub(super) fn run_without_later_stores<T>(
        self,
        use_case: impl FnOnce(&Doorward) -> T,
    ) -> (T, Journal) {
        self.run_on(|mocks, _| mocks.build(), use_case)
    }

    fn run_on<T>(
        mut self,
        build: impl FnOnce(Mocks, LaterStores) -> Doorward,
        use_case: impl FnOnce(&Doorward) -> T,
    ) -> (T, Journal) {
        crypto::stand_in(&mut self.mocks);
        reads::answer(&mut self);
        let recorder = writes::record(&mut self);
        chain::serve(&mut self, &recorder);
        provider::answer(&mut self);
        provider::record(&mut self, &recorder);
        ways_in::answer(&mut self);
        ways_in::record(&mut self, &recorder);
        let sessions = provider::sessions(&self);
        let doorward = build(self.mocks, self.later)
            .with_entry_policy(self.entry)
            .with_signatures(provider::signatures());
        let doorward = sessions.into_iter().fold(doorward, Doorward::with_proven_credentials);
        let outcome = use_case(&doorward.with_foreign_hashes(crypto::foreign_hashes()));
        (outcome, recorder.finish())
    }
}
