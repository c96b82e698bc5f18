//! A use case's surroundings, built from the mocked ports.
//!
//! A test says what is stored, runs one use case, and compares the [`Journal`] of what it wrote.
//! Reads are answered from what the test stored and never see a write. An expectation that the test
//! sets on [`Scene::mocks`] comes before anything here.

mod crypto;
mod reads;
mod writes;

pub(super) use self::writes::Journal;
use crate::Doorward;
use crate::accounts::Account;
use crate::keys::ApiKey;
use crate::links::Link;
use crate::mocks::{LaterStores, Mocks, role};
use crate::roles::{BuiltInRole, Role};
use crate::throttle::Counter;

pub(super) struct Scene {
    pub(super) mocks: Mocks,
    pub(super) later: LaterStores,
    pub(super) accounts: Vec<Account>,
    /// The built-in ones, unless the test changes that.
    pub(super) roles: Vec<Role>,
    pub(super) keys: Vec<ApiKey>,
    pub(super) links: Vec<Link>,
    /// By name, in plain text.
    pub(super) secrets: Vec<(String, String)>,
    /// By the start of their subject, and their source.
    pub(super) counters: Vec<(&'static str, &'static str, Counter)>,
}

impl Scene {
    pub(super) fn with(accounts: &[&Account]) -> Self {
        Self {
            mocks: Mocks::default(),
            later: LaterStores::default(),
            accounts: accounts.iter().copied().cloned().collect(),
            roles: BuiltInRole::ALL.iter().copied().map(role).collect(),
            keys: Vec::new(),
            links: Vec::new(),
            secrets: Vec::new(),
            counters: Vec::new(),
        }
    }

    pub(super) fn run<T>(mut self, use_case: impl FnOnce(&Doorward) -> T) -> (T, Journal) {
        crypto::stand_in(&mut self.mocks);
        reads::answer(&mut self);
        let recorder = writes::record(&mut self);
        let outcome = use_case(&self.mocks.build_with(self.later));
        (outcome, recorder.finish())
    }
}
