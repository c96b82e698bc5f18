//! The look-up behind every authenticated request.

mod applications;
mod cache;
mod caches;
mod rows;
mod version;

use doorward_domain::access::{CredentialStore, Found, Lookup};
use doorward_domain::internal::{Findings, ProvenCredentialStore, Slug};
use doorward_domain::storage::Stored;

pub(crate) use self::caches::Caches;
use crate::Store;

impl CredentialStore for Store {
    fn find(&self, lookups: &[Lookup]) -> Stored<Vec<Found>> {
        let answers = self.find_proven(lookups, &[])?.credentials;
        Ok(answers.into_iter().map(|answer| answer.found).collect())
    }
}

impl ProvenCredentialStore for Store {
    fn find_proven(&self, lookups: &[Lookup], slugs: &[Slug]) -> Stored<Findings> {
        self.caches.find(lookups, slugs, self.patience())
    }
}
