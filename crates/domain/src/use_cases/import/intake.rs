//! Taking in people with their standing, roles, password and second factor.

use super::Import;
use super::passwords::{Kept, classify};
use crate::model::import::{
    Census, Grants, ImportChoices, ImportCounts, Newcomer, OldFactor, OldPassword, PasswordKind,
    Standing,
};
use crate::model::passwords::PasswordHash;
use crate::model::roles::RoleName;
use crate::model::{Problem, Result};
use crate::use_cases::accounts::history::note_first_password;
use crate::use_cases::passwords::verifying::keep_hash_secret;
use crate::use_cases::second_factor::codes::keep_authenticator;

/// An import under way, which counts who comes in. Dropping it undoes all of it.
///
/// It computes no hash, since others wait for its transaction. When a row needs one, the import
/// becomes a trial; the caller then gets all such hashes made, and runs it again with them.
pub struct Intake<'a> {
    import: Import<'a>,
    choices: ImportChoices,
    census: Census,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Taken {
    Added,
    /// An earlier import took this row in.
    Unchanged,
    /// The row is good, and lacks only what [`Imports::hash`](super::service::Imports::hash) makes.
    AwaitsHash,
}

impl<'a> Intake<'a> {
    pub(super) fn new(import: Import<'a>, choices: &ImportChoices) -> Result<Self> {
        let exists = |name: &RoleName| import.roles.iter().any(|role| role.name == *name);
        if let Some((_, name)) = choices.role_map.iter().find(|(_, name)| !exists(name)) {
            return Err(Problem::UnknownRole(name.to_string()).at("--map-role").into());
        }
        Ok(Self { import, choices: choices.clone(), census: Census::default() })
    }

    /// For adding keys, and for making this a trial.
    pub fn import(&mut self) -> &mut Import<'a> {
        &mut self.import
    }

    /// A row that fails with [`Error::Invalid`](crate::Error::Invalid) has changed nothing.
    pub fn add(&mut self, mut person: Newcomer, made: Option<PasswordHash>) -> Result<Taken> {
        let doorward = self.import.doorward;
        let password = person.password.take();
        let kept =
            password.as_ref().map(|old| classify(doorward, old, &self.choices)).transpose()?;
        if let Some(Kept::Ready(_, hash)) = &kept {
            person.account.password = Some(hash.clone());
        }
        person.account.disabled |= person.is_deleted;
        let Some(note) = self.import.note_new(person.line, &person.source_id, &person.account)?
        else {
            return Ok(Taken::Unchanged);
        };
        person.check_factor(&self.choices).map_err(|problem| problem.at(""))?;
        let memberships = std::mem::take(&mut person.memberships);
        let grants = Grants::of(memberships, &self.import.roles, &self.choices.role_map)?;

        let standing = person.standing(doorward.now());
        let mut account = person.account.clone();
        account.disabled = standing.is_barred();
        account.password = account.password.or(made);
        // No step is earlier than this one.
        account.totp_step = matches!(person.factor, Some(OldFactor::Authenticator(_))).then_some(0);
        let awaits_hash = kept.is_some() && account.password.is_none();
        person.account = self.import.save(account, grants.roles(), note)?;
        self.keep_the_rest(&person, standing, password.as_ref())?;
        self.count(&person, standing, kept.map_or(PasswordKind::None, |kept| kept.kind()));
        self.census.count_grants(grants);
        if awaits_hash {
            self.import.make_trial();
        }
        Ok(if awaits_hash { Taken::AwaitsHash } else { Taken::Added })
    }

    /// Counts a row that is no person. `what` says what it is, in the plural.
    pub fn leave_behind(&mut self, what: &'static str) {
        self.census.leave_behind(what, 1);
    }

    /// Commits, unless this is a trial or there was nothing new.
    pub fn conclude(self, source: &str) -> Result<(ImportCounts, Census)> {
        Ok((self.import.finish(source)?, self.census))
    }

    /// What rests beside the account's own fields.
    fn keep_the_rest(
        &self,
        Newcomer { account, banned_until, factor, .. }: &Newcomer,
        standing: Standing,
        password: Option<&OldPassword>,
    ) -> Result<()> {
        let Import { doorward, tx, .. } = &self.import;
        if let Some(store) = tx.history().filter(|_| standing == Standing::BannedUntil) {
            store.keep_ban_end(account.id, *banned_until)?;
        }
        if let Some(OldPassword::Hash { secret: Some(secret), .. }) = password {
            keep_hash_secret(doorward, &**tx, account, secret)?;
        }
        if let Some(OldFactor::Authenticator(authenticator)) = factor {
            keep_authenticator(doorward, &**tx, account, authenticator)?;
        }
        if account.must_change_password {
            note_first_password(doorward, &**tx, account)?;
        }
        Ok(())
    }

    fn count(&mut self, person: &Newcomer, standing: Standing, password: PasswordKind) {
        let census = &mut self.census;
        *census.standings.entry(standing).or_default() += 1;
        *census.passwords.entry(password).or_default() += 1;
        self.import.counts.without_password += u64::from(password == PasswordKind::None);
        match person.factor {
            Some(OldFactor::Authenticator(_)) => census.authenticators += 1,
            Some(OldFactor::Stranded(_)) => census.dropped_factors += 1,
            None => {}
        }
        person.left_behind.iter().for_each(|what| census.leave_behind(what, 1));
    }
}
