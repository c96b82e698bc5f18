//! Taking in accounts and keys from another system.
//!
//! An import is one transaction. It sends no mail, and never touches an account that exists. Each
//! row leaves a fingerprint, so that importing it again does nothing, even if what it became has
//! since been changed or deleted.

pub(crate) mod accounts;
pub(crate) mod intake;
pub(crate) mod keys;
mod passwords;
pub(crate) mod service;

use std::collections::HashSet;

use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::AccountId;
use crate::model::events::Event;
use crate::model::import::ImportCounts;
use crate::model::roles::Role;
use crate::model::{Error, Problem, Result};
use crate::ports::storage::{Lock, Transaction};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::confirm_caller;

/// An import under way. Dropping it undoes all of it.
///
/// A row that fails with [`Error::Invalid`] has changed nothing, and the import can go on.
pub struct Import<'a> {
    doorward: &'a Doorward,
    caller: Caller,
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
        let largest = source_ids.filter(|id| id.can_be_kept()).max().unwrap_or(AccountId(0));
        begin(self, &Caller::operator(), largest)
    }
}

fn begin<'a>(doorward: &'a Doorward, caller: &Caller, largest: AccountId) -> Result<Import<'a>> {
    let tx = doorward.ports.database.begin()?;
    tx.upkeep().lock(&Lock::Governance)?;
    confirm_caller(&*tx, caller)?;
    Ok(Import {
        doorward,
        caller: caller.clone(),
        run: doorward.new_id()?,
        roles: tx.roles().all()?,
        last_id: tx.imports().begin()?.max(largest.0),
        refused_ids: HashSet::new(),
        takes_plain_passwords: false,
        is_trial: false,
        counts: ImportCounts::default(),
        tx,
    })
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
            let event = Event::Imported { source, counts: self.counts };
            self.doorward.record(&*self.tx, &self.caller, event)?;
            self.tx.imports().finish()?;
            self.tx.commit()?;
        }
        Ok(self.counts)
    }
}

fn invalid(field: &str, reason: String) -> Error {
    Problem::Rule(reason.into()).at(field).into()
}
