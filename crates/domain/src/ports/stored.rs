//! The result of every call to a store.

use crate::model::provider::ProviderError;
use crate::model::{Error, Fault, Refusal};

pub type Stored<T> = Result<T, StoreError>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// An address, username or role name is in use. The transaction cannot go on.
    #[error(transparent)]
    Taken(Refusal),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Taken(refusal) => Self::Refused(refusal),
            StoreError::Fault(fault) => Self::Unavailable(fault),
        }
    }
}

impl From<StoreError> for ProviderError {
    fn from(error: StoreError) -> Self {
        Self::Failed(error.into())
    }
}
