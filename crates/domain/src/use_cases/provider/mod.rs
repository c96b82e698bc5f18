//! Signing people in to other applications by OpenID Connect, and what follows from that.

pub(crate) mod authorizing;
pub(crate) mod bearers;
pub(crate) mod clients;
pub(crate) mod connections;
pub(crate) mod devices;
pub(crate) mod granting;
pub(crate) mod handles;
pub(crate) mod introspection;
pub(crate) mod issuing;
pub(crate) mod keys;
pub(crate) mod logout;
pub(crate) mod notices;
pub(crate) mod redeeming;
pub(crate) mod registering;
pub(crate) mod standing;
pub(crate) mod stores;
pub(crate) mod visits;

use crate::model::provider::{ProtocolError, Provided, ProviderError};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

pub struct Provider<'a> {
    doorward: &'a Doorward,
    issuer: &'a str,
}

impl Doorward {
    /// `issuer` is the server's public URL, by which applications know it.
    #[doc(hidden)]
    pub fn provider<'a>(&'a self, issuer: &'a str) -> Provider<'a> {
        Provider { doorward: self, issuer }
    }
}

impl Provider<'_> {
    fn read<T>(&self, work: impl FnOnce(&dyn Records) -> Provided<T>) -> Provided<T> {
        Ok(self.doorward.read(|db| split(work(db)))??)
    }

    /// A refusal commits too, so that its count or audit entry stays. A failure rolls back.
    fn write<T>(&self, work: impl FnOnce(&dyn Records) -> Provided<T>) -> Provided<T> {
        Ok(self.doorward.write(|tx| split(work(tx)))??)
    }
}

/// Sets a refusal apart, for a use case that has its own answer to one.
fn split<T>(outcome: Provided<T>) -> crate::model::Result<Result<T, ProtocolError>> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(ProviderError::Refused(refusal)) => Ok(Err(refusal)),
        Err(ProviderError::Failed(error)) => Err(error),
    }
}
