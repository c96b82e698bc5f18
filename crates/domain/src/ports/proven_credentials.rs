use std::sync::Arc;

use crate::model::access::{Lookup, Proven};
use crate::model::applications::{Application, Slug};
use crate::ports::Stored;

/// A [`CredentialStore`](super::access::CredentialStore) that also gives each credential's proofs,
/// and the applications that a gate asks about, in the same visit. Its answers must be as fresh.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ProvenCredentialStore: Send + Sync {
    fn find_proven(&self, lookups: &[Lookup], slugs: &[Slug]) -> Stored<Findings>;
}

/// One answer for each look-up and for each slug, in order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Findings {
    pub credentials: Vec<Proven>,
    pub applications: Vec<Option<Arc<Application>>>,
}
