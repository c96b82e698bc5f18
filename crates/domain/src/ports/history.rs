use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::accounts::{AccountId, Email, Provenance};
use crate::ports::Stored;

/// What is kept about accounts beside the fields of [`Account`](crate::model::accounts::Account).
/// Saving an account leaves it as it is, and it goes when the account does.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait HistoryStore {
    fn provenance(&self, account: AccountId) -> Stored<Option<Provenance>>;
    fn keep_provenance(&self, account: AccountId, provenance: Provenance) -> Stored<()>;
    fn password_issued_at(&self, account: AccountId) -> Stored<Option<Timestamp>>;
    fn keep_password_issued_at(&self, account: AccountId, at: Timestamp) -> Stored<()>;
    fn ban_end(&self, account: AccountId) -> Stored<Option<Timestamp>>;
    fn keep_ban_end(&self, account: AccountId, end: Option<Timestamp>) -> Stored<()>;
    /// Some of the disabled accounts whose ban has ended by `now`.
    fn bans_ended(&self, now: Timestamp, limit: u32) -> Stored<Vec<AccountId>>;
    /// The e-mail address that its owner last confirmed by mail, and for which nobody had to vouch.
    fn proved_email(&self, account: AccountId) -> Stored<Option<Email>>;
    fn keep_proved_email(&self, account: AccountId, email: &Email) -> Stored<()>;

    /// The id of the identity provider that made the account. It outlasts that provider's record.
    fn maker(&self, account: AccountId) -> Stored<Option<Uuid>>;
    fn keep_maker(&self, account: AccountId, provider: Option<Uuid>) -> Stored<()>;
    /// Leaves each account that `provider` made without a maker.
    fn forget_maker(&self, provider: Uuid) -> Stored<()>;

    /// Whether an account with this UUID has been deleted.
    fn is_retired(&self, uuid: Uuid) -> Stored<bool>;
    /// Whether there is an account, or ever was one.
    fn has_had_accounts(&self) -> Stored<bool>;
}
