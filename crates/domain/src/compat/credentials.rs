//! Someone's own credential store, which knows nothing of proofs.

use std::sync::Arc;

use crate::model::access::{Lookup, Proven};
use crate::ports::Stored;
use crate::ports::access::CredentialStore;
use crate::ports::proven_credentials::ProvenCredentialStore;

/// Each of its sessions counts as having proved one factor.
pub(crate) struct WithoutProofs(pub(crate) Arc<dyn CredentialStore>);

impl ProvenCredentialStore for WithoutProofs {
    fn find_proven(&self, lookups: &[Lookup]) -> Stored<Vec<Proven>> {
        Ok(self.0.find(lookups)?.into_iter().map(Proven::from).collect())
    }
}
