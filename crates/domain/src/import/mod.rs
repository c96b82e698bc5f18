//! Taking in accounts and keys from another system.
//!
//! An import is one transaction. It sends no mail, and never touches an account that exists. Each
//! row leaves a fingerprint, so that importing it again does nothing, even if what it became has
//! since been changed or deleted.

mod accounts;
mod keys;
mod store;

use std::collections::HashSet;

pub use accounts::ImportedAccount;
pub use keys::ImportedKey;
#[cfg(any(test, feature = "mocks"))]
pub use store::MockImportStore;
pub use store::{ImportStore, Imported};
use uuid::Uuid;

use crate::access::Caller;
use crate::accounts::AccountId;
use crate::audit::{Action, Event};
use crate::roles::Role;
use crate::storage::{Lock, Transaction};
use crate::{Doorward, Error, Problem, Result};

/// Larger ids are not kept: they would leave new accounts with ids that JavaScript cannot hold.
const LARGEST_KEPT_ID: i64 = 1 << 48;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ImportCounts {
    pub accounts: u64,
    /// Accounts whose id in the source was not free here.
    pub renumbered: u64,
    pub without_password: u64,
    pub keys: u64,
    /// Rows that an earlier import took in.
    pub unchanged: u64,
}

/// An import under way. Dropping it undoes all of it.
///
/// A row that fails with [`Error::Invalid`] has changed nothing, and the import can go on.
pub struct Import<'a> {
    doorward: &'a Doorward,
    tx: Box<dyn Transaction + 'a>,
    run: Uuid,
    roles: Vec<Role>,
    last_id: i64,
    /// The source ids of refused rows. Another row with such an id may not be the owner of its keys.
    refused_ids: HashSet<String>,
    takes_plain_passwords: bool,
    is_trial: bool,
    counts: ImportCounts,
}

impl Doorward {
    /// `source_ids` are those of all rows. New ids start above them, so that no row is given the id
    /// that a later one wants to keep.
    pub fn begin_import(&self, source_ids: impl Iterator<Item = AccountId>) -> Result<Import<'_>> {
        let largest =
            source_ids.map(|id| id.0).filter(|id| *id <= LARGEST_KEPT_ID).max().unwrap_or(0);
        let tx = self.ports.database.begin()?;
        tx.upkeep().lock(&Lock::Governance)?;
        Ok(Import {
            doorward: self,
            run: self.new_id()?,
            roles: tx.roles().all()?,
            last_id: tx.imports().begin()?.max(largest),
            refused_ids: HashSet::new(),
            takes_plain_passwords: false,
            is_trial: false,
            counts: ImportCounts::default(),
            tx,
        })
    }
}

impl Import<'_> {
    /// From now on, a password that is no known hash is the password itself.
    pub fn take_plain_passwords(&mut self) {
        self.takes_plain_passwords = true;
    }

    /// From now on rows are only checked, which spares the hashing, and nothing will be committed.
    pub fn make_trial(&mut self) {
        self.is_trial = true;
    }

    /// Commits, unless this is a trial or there was nothing new.
    pub fn finish(self, source: &str) -> Result<ImportCounts> {
        let ImportCounts { accounts, keys, .. } = self.counts;
        if !self.is_trial && accounts + keys > 0 {
            let event = Event::about_system(Action::Import).with("source", source);
            let event = event.with("accounts", accounts).with("keys", keys);
            self.doorward.record_by(&*self.tx, &Caller::operator(), event)?;
            self.tx.imports().finish()?;
            self.tx.commit()?;
        }
        Ok(self.counts)
    }
}

fn invalid(field: &str, reason: String) -> Error {
    Problem::Rule(reason.into()).at(field).into()
}
