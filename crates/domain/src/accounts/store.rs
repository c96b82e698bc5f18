use super::{Account, AccountId, AccountRef, Email};
use crate::roles::RoleName;
use crate::storage::Stored;
use crate::text::{fold, single_line};
use crate::{Page, Problem, Window};

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait AccountStore {
    fn find(&self, account: &AccountRef) -> Stored<Option<Account>>;

    /// Like `find`, and other transactions wait for the account until this one ends.
    fn find_locked(&self, account: &AccountRef) -> Stored<Option<Account>>;

    /// Saves a new account with its roles, under the id that this returns.
    fn insert(&self, account: &Account) -> Stored<AccountId>;

    /// Saves every field but the roles.
    fn update(&self, account: &Account) -> Stored<()>;

    /// Saves only what a login changes: its time, the hash and the one-time code's step.
    fn update_login(&self, account: &Account) -> Stored<()>;

    fn update_roles(&self, account: &Account) -> Stored<()>;

    /// Deletes the account and all that is its own, but not its audit entries.
    fn delete(&self, id: AccountId) -> Stored<()>;

    /// In order of id.
    fn list(&self, filter: &AccountFilter, window: Window) -> Stored<Page<Account>>;

    fn counts(&self) -> Stored<AccountCounts>;
}

/// Every condition that is set must hold.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AccountFilter {
    pub role: Option<RoleName>,
    pub enabled: Option<bool>,
    pub approved: Option<bool>,
    pub verified: Option<bool>,
    pub search: Option<Search>,
}

/// Literal text to find, without regard to case.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Search {
    /// Folded like the fields that it is compared with.
    pub text: String,
    pub field: SearchField,
    /// Whether the text must be the whole field, not just part of it.
    pub exact: bool,
}

impl Search {
    pub fn parse(text: &str, field: SearchField) -> Result<Self, Problem> {
        Ok(Self { text: fold(single_line(text, 0, Email::MAX_LENGTH)?), field, exact: false })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SearchField {
    Any,
    Email,
    Username,
    FirstName,
    LastName,
    FullName,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct AccountCounts {
    pub total: u64,
    pub disabled: u64,
    pub admins: u64,
    pub unverified: u64,
    pub unapproved: u64,
}
