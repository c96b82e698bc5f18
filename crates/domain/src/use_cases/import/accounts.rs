//! Taking in one account.

use serde_json::json;

use super::passwords::unusable;
use super::{Import, invalid};
use crate::model::Result;
use crate::model::accounts::{Account, AccountId, AccountRef, LoginName};
use crate::model::import::{Imported, ImportedAccount, WaysLeftBehind, check_plain};
use crate::model::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::model::roles::{RoleChoice, RoleName};
use crate::model::secrets::Digest;

impl Import<'_> {
    pub fn add_account(&mut self, row: ImportedAccount) -> Result<()> {
        self.add_exported_account(row, WaysLeftBehind::default())
    }

    #[doc(hidden)]
    pub fn add_exported_account(
        &mut self,
        row: ImportedAccount,
        left: WaysLeftBehind,
    ) -> Result<()> {
        let ImportedAccount { line, source_id, mut account, roles, password } = row;
        let mut plain = None;
        if let Some(password) = password {
            account.password = self.as_hash(&password)?;
            plain = account.password.is_none().then_some(password);
        }
        let Some(note) = self.note_new(line, &source_id, &account)? else { return Ok(()) };
        check_portable(&account, left)?;
        let has_password = account.password.is_some() || plain.is_some();
        if let Some(plain) = plain.filter(|_| !self.is_trial) {
            account.password = Some(self.doorward.ports.hasher.hash(&plain.normalized())?);
        }
        self.save(account, roles, note)?;
        self.counts.without_password += u64::from(!has_password);
        Ok(())
    }

    /// The note for a row that can become a new account, or `None` for one that already has.
    pub(super) fn note_new(
        &mut self,
        line: u64,
        source_id: &Option<String>,
        account: &Account,
    ) -> Result<Option<Imported>> {
        if let Some(id) = source_id
            && let Some(other) = self.tx.imports().by_source_id(self.run, id)?
        {
            return Err(invalid("id", format!("line {} has the same id", other.line)));
        }
        let note = Imported {
            fingerprint: self.fingerprint(source_id.as_deref(), account),
            account: account.id,
            run: self.run,
            source_id: source_id.clone(),
            line,
        };
        if let Some(existing) = self.already_imported(&note, account)? {
            self.counts.unchanged += 1;
            self.tx.imports().note(&Imported { account: existing, ..note })?;
            return Ok(None);
        }
        self.check_names(account)?;
        Ok(Some(note))
    }

    /// Keeps the account's id and UUID unless they are or were another's: applications know people
    /// by them, and would take the newcomer for that other.
    pub(super) fn save(
        &mut self,
        mut account: Account,
        roles: Vec<RoleName>,
        note: Imported,
    ) -> Result<Account> {
        account.roles = RoleChoice::Names(roles).pick(self.roles.clone(), &account)?;
        let keeps_id = account.id.can_be_kept() && self.tx.imports().is_free(account.id)?;
        let history = self.tx.history().filter(|_| !account.uuid.is_nil());
        let loses_uuid = history.map_or(Ok(false), |store| store.is_retired(account.uuid))?;
        self.counts.renumbered += u64::from(loses_uuid || !keeps_id && account.id.0 != 0);
        if !keeps_id {
            self.last_id += 1;
            account.id = AccountId(self.last_id);
        }
        if loses_uuid || account.uuid.is_nil() {
            account.uuid = self.doorward.new_id()?;
        }
        self.tx.imports().insert(&account)?;
        self.tx.imports().note(&Imported { account: account.id, ..note })?;
        self.counts.accounts += 1;
        Ok(account)
    }

    /// `None` if the text is to be taken for a plain password.
    fn as_hash(&self, password: &PasswordAttempt) -> Result<Option<PasswordHash>> {
        let text = password.as_typed().trim();
        match self.doorward.ports.hasher.adopt(text) {
            Ok(hash) => Ok(Some(hash)),
            Err(HashProblem::UnknownFormat) => check_plain(text, self.takes_plain_passwords)
                .map(|()| None)
                .map_err(|problem| problem.at("password").into()),
            Err(problem @ (HashProblem::TooCostly | HashProblem::Unsupported)) => {
                Err(unusable(problem))
            }
        }
    }

    /// A plain password or a weak hash has no part in it, since this hash is a fast one.
    fn fingerprint(&self, source_id: Option<&str>, account: &Account) -> Digest {
        let email = account.email.as_ref();
        let username = account.username.as_ref();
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

    fn check_names(&self, account: &Account) -> Result<()> {
        if account.email.is_none() && account.username.is_none() {
            return Err(invalid("email", "the row has neither an address nor a username".into()));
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

/// An account of Doorward's own export comes without its secrets, its passkeys and its provider. A
/// reset by mail must not open one that they guarded.
fn check_portable(account: &Account, left: WaysLeftBehind) -> Result<()> {
    let what = if account.has_second_factor() {
        "a second factor"
    } else if account.has_hash_with_secret() {
        "a hash that needs a secret"
    } else if left.is_bound {
        "a binding to its identity provider"
    } else if left.has_passkeys && account.password.is_none() {
        "passkeys in place of a password"
    } else {
        return Ok(());
    };
    Err(invalid("", format!("it has {what}, which only a restore into an empty database keeps")))
}
