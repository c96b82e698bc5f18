//! Someone's own credential store, which knows nothing of proofs or applications.

use std::sync::Arc;

use crate::model::access::{Lookup, Proven};
use crate::model::applications::Slug;
use crate::ports::Stored;
use crate::ports::access::CredentialStore;
use crate::ports::proven_credentials::{Findings, ProvenCredentialStore};

/// Each of its sessions counts as having proved one factor.
pub(crate) struct WithoutProofs(pub(crate) Arc<dyn CredentialStore>);

impl ProvenCredentialStore for WithoutProofs {
    fn find_proven(&self, lookups: &[Lookup], slugs: &[Slug]) -> Stored<Findings> {
        let credentials = self.0.find(lookups)?.into_iter().map(Proven::from).collect();
        Ok(Findings { credentials, applications: vec![None; slugs.len()] })
    }
}
