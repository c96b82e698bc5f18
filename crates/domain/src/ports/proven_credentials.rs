use crate::model::access::{Lookup, Proven};
use crate::ports::Stored;

/// A [`CredentialStore`](super::access::CredentialStore) that also gives each session's proofs, in
/// the same visit. Its answers must be as fresh.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ProvenCredentialStore: Send + Sync {
    fn find_proven(&self, lookups: &[Lookup]) -> Stored<Vec<Proven>>;
}
