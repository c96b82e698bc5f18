use crate::model::accounts::{Account, AccountCounts, AccountFilter, AccountId, AccountRef};
use crate::model::{Page, Window};
use crate::ports::Stored;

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
