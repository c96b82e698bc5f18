//! A person as the columns that any table may have describe them. A source adds what is its own.

mod columns;
pub(crate) mod factors;
pub(crate) mod hashes;
mod identity;
mod standing;

use doorward_domain::accounts::{Account, Email, Username};
use doorward_domain::internal::{Membership, Newcomer};
use doorward_domain::roles::BuiltInRole;
use doorward_domain::{Invalid, Problem, Timestamp};
use uuid::Uuid;

pub(crate) use self::columns::{COLUMNS, of_access};
use self::factors::Factors;
use crate::table::Cells;
use crate::table::values::{list, names};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// For a plain table, which someone made for Doorward and can correct.
    Strict,
    /// Another system has other rules for names, and nobody is refused for a detail that breaks ours.
    Lenient,
}

/// A person who is being put together from one row and its companions.
pub(crate) struct Draft {
    pub(crate) person: Newcomer,
    pub(crate) email: Option<String>,
    pub(crate) username: Option<String>,
    /// `None` if nothing says, and then the import vouches for the e-mail address.
    pub(crate) is_verified: Option<bool>,
    pub(crate) factors: Factors,
    /// Whether being verified is about nothing but the e-mail address, so that someone without one
    /// has nothing to verify.
    pub(crate) may_lack_email: bool,
    /// By which companions name this person.
    pub(crate) keys: Vec<String>,
    /// Set, in the plural, for a row that is no person.
    pub(crate) left_out: Option<&'static str>,
    strictness: Strictness,
}

impl Draft {
    pub(crate) fn read(
        cells: &Cells,
        line: u64,
        now: Timestamp,
        strictness: Strictness,
    ) -> Result<Self, Invalid> {
        let mut draft = Self {
            person: Newcomer::new(line, Account::blank(Uuid::nil(), now)),
            email: cells.get("email").map(String::from),
            username: cells.get("username").map(String::from),
            is_verified: None,
            may_lack_email: false,
            factors: Factors::default(),
            keys: Vec::new(),
            left_out: None,
            strictness,
        };
        let outcomes = [identity::read(cells, &mut draft), draft.read_access(cells)];
        let problems =
            Vec::from_iter(outcomes.into_iter().filter_map(Result::err).flat_map(|it| it.0));
        if problems.is_empty() { Ok(draft) } else { Err(Invalid(problems)) }
    }

    /// All that decides access, which a companion may add to.
    pub(crate) fn read_access(&mut self, cells: &Cells) -> Result<(), Invalid> {
        hashes::read(cells, self)?;
        standing::read(cells, self)?;
        self.factors.read(cells)?;
        let role = match self.strictness {
            Strictness::Strict => Membership::OwnRole,
            Strictness::Lenient => Membership::Role,
        };
        let split = if self.strictness == Strictness::Strict { list } else { names };
        let roles = cells.parse("roles", split).map_err(|problem| problem.at("roles"))?;
        let is_superuser = cells.is_set("is_superuser")?;
        let roles = roles
            .into_iter()
            .flatten()
            .chain(is_superuser.then(|| BuiltInRole::Admin.name().into()));
        self.person.memberships.extend(roles.map(role));
        // A list of objects or of ids names no group.
        let groups = Vec::from_iter(cells.all("groups").map(|text| names(text).ok()));
        if groups.iter().all(Option::is_none) && cells.has_any("groups") {
            self.leave_behind("groups that the file does not give by name");
        }
        self.join(groups.into_iter().flatten().flatten());
        if cells.has_any("links") {
            self.leave_behind(LINKS);
        }
        Ok(())
    }

    pub(crate) fn join(&mut self, groups: impl IntoIterator<Item = impl AsRef<str>>) {
        let group = |name: &str| {
            Membership::Group(name.trim_start_matches('/').chars().take(200).collect())
        };
        self.person.memberships.extend(groups.into_iter().map(|name| group(name.as_ref())));
    }

    /// Only takes away: one file's word that someone is verified does not outweigh another's.
    pub(crate) fn verify(&mut self, is_verified: bool) {
        self.is_verified = Some(is_verified && self.is_verified != Some(false));
    }

    pub(crate) fn leave_behind(&mut self, what: &'static str) {
        if !self.person.left_behind.contains(&what) {
            self.person.left_behind.push(what);
        }
    }

    pub(crate) fn finish(mut self) -> Result<Newcomer, Invalid> {
        let (email, username) = match (self.email.take(), self.username.take()) {
            (None, Some(name)) if name.contains('@') => (Some(name), None),
            (Some(email), Some(name)) if Username::repeats(&name, &email) => (Some(email), None),
            both => both,
        };
        let email = email.as_deref().map(Email::parse).transpose().map_err(|it| it.at("email"))?;
        let username = username.as_deref().map(Username::parse).transpose();
        let username = match email {
            Some(_) => self.detail(username, "usernames that are not valid here"),
            None => username,
        };
        let is_excused = email.is_none() && self.may_lack_email;
        let account = &mut self.person.account;
        account.username = username.map_err(|problem| problem.at("username"))?;
        account.admitted = self.is_verified.unwrap_or(true) || is_excused;
        account.email_confirmed = account.admitted && email.is_some();
        account.email = email;
        self.person.factor = self.factors.finish(&mut self.person.left_behind);
        Ok(self.person)
    }

    /// A value that the person can do without.
    fn detail<T>(
        &mut self,
        parsed: Result<Option<T>, Problem>,
        what: &'static str,
    ) -> Result<Option<T>, Problem> {
        if parsed.is_err() && self.strictness == Strictness::Lenient {
            self.leave_behind(what);
            return Ok(None);
        }
        parsed
    }
}

pub(crate) const LINKS: &str = "links to other identity providers";
pub(crate) const PASSKEYS: &str = "passkeys";
pub(crate) const ANONYMOUS: &str = "anonymous accounts";
