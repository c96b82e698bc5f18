//! Rows from another system, and what became of them.

use uuid::Uuid;

use crate::model::accounts::{Account, AccountId};
use crate::model::keys::ApiKey;
use crate::model::passwords::PasswordAttempt;
use crate::model::roles::RoleName;
use crate::model::secrets::Digest;

impl AccountId {
    /// Larger ids would leave new accounts with ids that JavaScript cannot hold.
    #[doc(hidden)]
    pub fn can_be_kept(self) -> bool {
        (1..=1 << 48).contains(&self.0)
    }
}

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
    /// The [`source_id`](ImportedAccount::source_id) of its owner, which replaces the key's own.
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

/// What an account of Doorward's own export has in records that only a restore takes.
#[derive(Debug, Clone, Copy, Default)]
pub struct WaysLeftBehind {
    pub is_bound: bool,
    pub has_passkeys: bool,
}
