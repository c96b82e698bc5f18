//! Taking in accounts and keys from another system.
//!
//! An import is one transaction. It sends no mail, and never touches an account that exists. Each
//! row leaves a fingerprint, so that importing it again does nothing, even if what it became has
//! since been changed or deleted.

use std::collections::HashSet;

use serde_json::json;
use uuid::Uuid;

use crate::access::Caller;
use crate::accounts::{Account, AccountId, AccountRef, LoginName};
use crate::audit::{Action, Event};
use crate::keys::ApiKey;
use crate::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::roles::{Role, RoleChoice, RoleName};
use crate::secrets::Digest;
use crate::storage::{Lock, Stored, Transaction};
use crate::{Doorward, Error, Problem, Result};

/// Larger ids are not kept: they would leave new accounts with ids that JavaScript cannot hold.
const LARGEST_KEPT_ID: i64 = 1 << 48;

#[derive(Debug)]
pub struct ImportedAccount {
    pub line: u64,
    /// Its id in the source, by which keys name their owner.
    pub source_id: Option<String>,
    /// Its id and UUID are kept if they are free; zero asks for new ones. Its roles are ignored.
    pub account: Account,
    pub roles: Vec<RoleName>,
    /// The text of a foreign password column, which replaces the account's own hash.
    pub password: Option<PasswordAttempt>,
}

#[derive(Debug)]
pub struct ImportedKey {
    pub line: u64,
    /// The [`ImportedAccount::source_id`] of its owner, which replaces the key's own.
    pub owner: String,
    pub key: ApiKey,
    pub digest: Digest,
}

/// What became of a row. `run` is the latest import to have met it, on `line`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Imported {
    pub fingerprint: Digest,
    pub account: AccountId,
    pub run: Uuid,
    pub source_id: Option<String>,
    pub line: u64,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ImportStore {
    /// Keeps others from adding accounts until the transaction ends, and returns the largest id
    /// that any account has ever had.
    fn begin(&self) -> Stored<i64>;
    /// Whether no account has ever had this id.
    fn is_free(&self, id: AccountId) -> Stored<bool>;
    /// Saves an account under the id that it has.
    fn insert(&self, account: &Account) -> Stored<()>;
    fn has_key(&self, digest: &Digest) -> Stored<bool>;
    fn by_fingerprint(&self, fingerprint: &Digest) -> Stored<Option<Imported>>;
    fn by_source_id(&self, run: Uuid, source_id: &str) -> Stored<Option<Imported>>;
    fn by_account(&self, run: Uuid, account: AccountId) -> Stored<Option<Imported>>;
    /// Creates or replaces the note with this fingerprint.
    fn note(&self, imported: &Imported) -> Stored<()>;
    /// Makes sure that later accounts get larger ids than any so far.
    fn finish(&self) -> Stored<()>;
}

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

    pub fn add_account(&mut self, row: ImportedAccount) -> Result<()> {
        let ImportedAccount { line, source_id, mut account, roles, password } = row;
        let mut plain = None;
        if let Some(password) = password {
            account.password = self.as_hash(&password)?;
            plain = account.password.is_none().then_some(password);
        }
        let fingerprint = self.fingerprint(source_id.as_deref(), &account);
        let mut note =
            Imported { fingerprint, account: account.id, run: self.run, source_id, line };
        if let Some(id) = &note.source_id
            && let Some(other) = self.tx.imports().by_source_id(self.run, id)?
        {
            return Err(invalid("id", format!("line {} has the same id", other.line)));
        }
        if let Some(existing) = self.already_imported(&note, &account)? {
            self.counts.unchanged += 1;
            return Ok(self.tx.imports().note(&Imported { account: existing, ..note })?);
        }
        self.check_new(&account)?;
        account.roles = RoleChoice::Names(roles).pick(self.roles.clone(), &account)?;

        let is_kept = (1..=LARGEST_KEPT_ID).contains(&account.id.0)
            && self.tx.imports().is_free(account.id)?;
        if !is_kept {
            self.counts.renumbered += u64::from(account.id.0 != 0);
            self.last_id += 1;
            account.id = AccountId(self.last_id);
        }
        if account.uuid.is_nil() {
            account.uuid = self.doorward.new_id()?;
        }
        self.counts.without_password += u64::from(account.password.is_none() && plain.is_none());
        if let Some(plain) = plain.filter(|_| !self.is_trial) {
            account.password = Some(self.doorward.ports.hasher.hash(&plain.normalized())?);
        }
        self.tx.imports().insert(&account)?;
        note.account = account.id;
        self.counts.accounts += 1;
        Ok(self.tx.imports().note(&note)?)
    }

    /// Notes that a row with this id was refused, so that its keys go to nobody.
    pub fn refuse_keys_of(&mut self, source_id: String) {
        self.refused_ids.insert(source_id);
    }

    /// Call after every account has been added.
    pub fn add_key(
        &mut self,
        ImportedKey { line, owner, mut key, digest }: ImportedKey,
    ) -> Result<()> {
        if self.refused_ids.contains(&owner) {
            return Err(invalid("user_id", format!("a row with the id {owner} was refused")));
        }
        let Some(owner) = self.tx.imports().by_source_id(self.run, &owner)? else {
            return Err(invalid(
                "user_id",
                format!("no account with the id {owner} was imported from the file"),
            ));
        };
        let fingerprint = self.doorward.ports.vault.digest(format!("key/{digest}").as_bytes());
        let same_id = self.tx.keys().find(key.id)?;
        match self.tx.imports().by_fingerprint(&fingerprint)? {
            Some(earlier) if earlier.run == self.run => {
                return Err(invalid("key", format!("line {} has the same key", earlier.line)));
            }
            None if same_id.as_ref().is_none_or(|same| same.owner != owner.account)
                && self.tx.accounts().find(&AccountRef::Id(owner.account))?.is_some() =>
            {
                if self.tx.imports().has_key(&digest)? {
                    return Err(invalid("key", "an account already has this key".into()));
                }
                if key.id.is_nil() || same_id.is_some() {
                    key.id = self.doorward.new_id()?;
                }
                key.owner = owner.account;
                self.tx.keys().insert(&key, &digest)?;
                self.counts.keys += 1;
            }
            _ => self.counts.unchanged += 1,
        }
        Ok(self.tx.imports().note(&Imported { fingerprint, line, source_id: None, ..owner })?)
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

    /// `None` if the text is to be taken for a plain password.
    fn as_hash(&self, password: &PasswordAttempt) -> Result<Option<PasswordHash>> {
        match self.doorward.ports.hasher.adopt(password.as_typed().trim()) {
            Ok(hash) => Ok(Some(hash)),
            Err(HashProblem::UnknownFormat) if self.takes_plain_passwords => Ok(None),
            Err(problem @ HashProblem::UnknownFormat) => Err(invalid(
                "password",
                format!("{problem}; if it is the password itself, use --plain-passwords"),
            )),
            Err(problem @ (HashProblem::TooCostly | HashProblem::Unsupported)) => Err(invalid(
                "password",
                format!("{problem}; leave it empty, or give the password with --plain-passwords"),
            )),
        }
    }

    /// A plain password has no part in it, since this hash is a fast one.
    fn fingerprint(&self, source_id: Option<&str>, account: &Account) -> Digest {
        let (email, username) = (account.email.as_ref(), account.username.as_ref());
        let fields = json!([
            source_id,
            email.map(|email| email.as_str()),
            username.map(|username| username.as_str()),
            account.password.as_ref().map(PasswordHash::expose),
            account.disabled,
        ]);
        self.doorward.ports.vault.digest(fields.to_string().as_bytes())
    }

    /// The account that this very row became in an earlier import or restore.
    fn already_imported(&self, note: &Imported, account: &Account) -> Result<Option<AccountId>> {
        match self.tx.imports().by_fingerprint(&note.fingerprint)? {
            Some(earlier) if earlier.run == self.run => {
                let field = if account.email.is_some() { "email" } else { "username" };
                Err(invalid(field, format!("this row repeats line {}", earlier.line)))
            }
            Some(earlier) => Ok(Some(earlier.account)),
            None if account.uuid.is_nil() => Ok(None),
            None => match self.tx.accounts().find(&AccountRef::Uuid(account.uuid))? {
                Some(same) if (same.id, same.created_at) == (account.id, account.created_at) => {
                    Ok(Some(same.id))
                }
                Some(_) => Err(invalid("uuid", "an account with this UUID already exists".into())),
                None => Ok(None),
            },
        }
    }

    fn check_new(&self, account: &Account) -> Result<()> {
        if account.email.is_none() && account.username.is_none() {
            return Err(invalid("email", "the row has neither an address nor a username".into()));
        }
        if account.has_second_factor() {
            return Err(invalid(
                "",
                "it has a second factor, which only a restore into an empty database keeps".into(),
            ));
        }
        let email =
            account.email.as_ref().map(|email| ("email", email.as_str(), LoginName::from(email)));
        let username = account
            .username
            .as_ref()
            .map(|name| ("username", name.as_str(), LoginName::from(name)));
        for (field, spelled, name) in email.into_iter().chain(username) {
            let Some(other) = self.tx.accounts().find(&AccountRef::Login(name))? else { continue };
            let reason = match self.tx.imports().by_account(self.run, other.id)? {
                Some(row) => format!(
                    "{spelled} is also on line {} ({}); case is ignored",
                    row.line,
                    other.label()
                ),
                None => format!("{spelled} already belongs to account {}", other.id.0),
            };
            return Err(invalid(field, reason));
        }
        Ok(())
    }
}

fn invalid(field: &str, reason: String) -> Error {
    Problem::Rule(reason.into()).at(field).into()
}
