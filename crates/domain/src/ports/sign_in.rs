use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::secrets::Digest;
use crate::model::sign_in::{Flow, Method, Proofs};
use crate::ports::Stored;

/// A session's proofs go when the session does. The credential check reads them, and takes a
/// session that has none, as those of the first release do, for one of one factor.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ProofStore {
    /// Replaces the session's proofs. Nothing else changes them, not even a rotation.
    fn keep(&self, session: Uuid, proofs: &Proofs) -> Stored<()>;
    /// Notes what the maker of a new key had proved.
    fn keep_for_key(&self, key: Uuid, proofs: &Proofs) -> Stored<()>;
    /// Leaves each of the account's sessions and keys without proofs.
    fn forget_all(&self, account: AccountId) -> Stored<()>;
    /// Deletes the account's flows, and each of its sessions but `spared` that has a proof by one of
    /// `methods` or has none at all. Leaves each of its keys that has such a proof without any.
    fn withdraw(&self, account: AccountId, methods: &[Method], spared: Option<Uuid>) -> Stored<()>;
}

/// A flow's `id` is the digest of its handle. Flows go with their account, and expired ones go with
/// the purge.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait FlowStore {
    fn insert(&self, id: &Digest, flow: &Flow) -> Stored<()>;
    /// Finds an expired flow too.
    fn find(&self, id: &Digest) -> Stored<Option<Flow>>;
    /// Returns whether it was there. Of two transactions that delete one flow, only one is told so.
    fn delete(&self, id: &Digest) -> Stored<bool>;
    /// Deletes all but the `count` flows of the account that were inserted last.
    fn keep_newest(&self, account: Uuid, count: u32) -> Stored<()>;
}
