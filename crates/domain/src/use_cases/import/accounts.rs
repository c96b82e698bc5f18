//! Taking in one account.

use serde_json::json;

use super::{Import, invalid};
use crate::model::Result;
use crate::model::accounts::{Account, AccountId, AccountRef, LoginName};
use crate::model::import::{Imported, ImportedAccount, LARGEST_KEPT_ID};
use crate::model::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::model::roles::RoleChoice;
use crate::model::secrets::Digest;

impl Import<'_> {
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
