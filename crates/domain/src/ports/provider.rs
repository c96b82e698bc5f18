//! What the OpenID Connect provider stores. All of it but the keys goes with its application.

use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::applications::ApplicationName;
use crate::model::provider::{
    Connection, DeviceRequest, Grant, LogoutNotice, ProviderKey, Visit, Visits,
};
use crate::model::secrets::Digest;
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

/// A visit outlives its session and its account, until it has been reviewed.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait VisitStore {
    fn insert(&self, visit: &Visit) -> Stored<()>;
    fn of_account(&self, account: AccountId, application: Uuid) -> Stored<Vec<Visit>>;
    fn find(&self, id: Uuid) -> Stored<Option<Visit>>;
    /// Its grants go with it. Returns whether it was there.
    fn delete(&self, id: Uuid) -> Stored<bool>;
    /// Moves the visits of one of the account's sessions to another. Returns how many there were.
    fn hand_over(&self, account: AccountId, from: Uuid, to: Uuid) -> Stored<usize>;
    /// Makes them due at any time. It waits for a review that is under way, and so is never lost.
    fn mark(&self, visits: Visits) -> Stored<()>;
    fn any_due(&self, now: Timestamp) -> Stored<bool>;
    /// Some that are due and that no other transaction has locked. They are locked from then on.
    fn lock_due(&self, now: Timestamp, limit: u32) -> Stored<Vec<Visit>>;
    /// Saves the groups, and the time of the next review.
    fn save_review(&self, visit: &Visit) -> Stored<()>;
}

/// Expired grants and revocations go with the purge.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait GrantStore {
    fn insert(&self, grant: &Grant) -> Stored<()>;
    /// Finds an expired grant too. The answer must reflect every commit before the call.
    fn find(&self, id: Uuid) -> Stored<Option<(Grant, Visit)>>;
    /// Saves the next generation, only if the stored grant is still at the one before, and says so.
    fn advance(&self, next: &Grant) -> Stored<bool>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    /// Deletes all but the newest `codes` of the visit's unredeemed grants, and the `others` of the
    /// rest that were used last.
    fn keep_newest(&self, visit: Uuid, codes: u32, others: u32) -> Stored<()>;
    /// Of all the visit's grants.
    fn last_expiry(&self, visit: Uuid) -> Stored<Option<Timestamp>>;
    /// For a token that names no grant. Revoking it twice is no error.
    fn revoke_token(&self, id: Uuid, expires_at: Timestamp) -> Stored<()>;
    fn is_revoked(&self, token: Uuid) -> Stored<bool>;
}

/// A connection also goes with its account.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ConnectionStore {
    fn find(&self, account: Uuid, application: Uuid) -> Stored<Option<Connection>>;
    /// Creates or replaces it.
    fn put(&self, connection: &Connection) -> Stored<()>;
    /// Oldest first, each with its application's name.
    fn list(&self, account: Uuid, window: Window) -> Stored<Page<(Connection, ApplicationName)>>;
    /// Returns whether it was there.
    fn delete(&self, account: Uuid, application: Uuid) -> Stored<bool>;
}

/// A request is purged an hour after it expires, so that a device can be told that it has.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait DeviceStore {
    /// Saves nothing, and says so, if another request has its user code.
    fn insert(&self, request: &DeviceRequest) -> Stored<bool>;
    fn count_open(&self, application: Uuid, now: Timestamp) -> Stored<u64>;
    fn by_device_code(&self, code: &Digest) -> Stored<Option<DeviceRequest>>;
    fn by_user_code(&self, code: &Digest) -> Stored<Option<DeviceRequest>>;
    /// Saves the interval and the time of the poll, and nothing else.
    fn save_poll(&self, request: &DeviceRequest) -> Stored<()>;
    /// Saves the state, only if the stored request is still waiting, and says so.
    fn settle(&self, request: &DeviceRequest) -> Stored<bool>;
}

/// Finished notices go with the purge.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait NoticeStore {
    fn insert(&self, notice: &LogoutNotice) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<LogoutNotice>>;
    /// Of the queued ones that are due and were tried least, the one that has been due longest.
    fn next_due(&self, to: &Recipients, now: Timestamp) -> Stored<Option<LogoutNotice>>;
    /// Saves `new` only if the stored status and attempts are still those of `old`, and says so.
    fn replace(&self, old: &LogoutNotice, new: &LogoutNotice) -> Stored<bool>;
    /// Newest first.
    fn list(&self, application: Uuid, window: Window) -> Stored<Page<LogoutNotice>>;
    /// The newest of those that were given up.
    fn failed(&self, application: Uuid, limit: u32) -> Stored<Vec<Uuid>>;
}

/// A choice of applications, by id.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Recipients {
    Only(Uuid),
    AllBut(Vec<Uuid>),
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ProviderKeyStore {
    /// In order of `signs_from`.
    fn all(&self) -> Stored<Vec<ProviderKey>>;
    fn insert(&self, key: &ProviderKey) -> Stored<()>;
    fn delete(&self, kid: &str) -> Stored<()>;
}
