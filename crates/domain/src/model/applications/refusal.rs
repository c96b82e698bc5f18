use super::MAX_APPLICATIONS;
use crate::model::Result;

/// The outcome of a use case about applications, inside the errors that any use case can have.
pub type Managed<T> = Result<Result<T, ApplicationRefusal>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ApplicationRefusal {
    #[error("Application not found")]
    NotFound,
    #[error("No application has this URL's origin among its origins; name the application")]
    NoneAtUrl,
    #[error("An application with this slug already exists")]
    SlugTaken,
    #[error("A server has at most {MAX_APPLICATIONS} applications; delete one first")]
    TooMany,
    #[error("A public client has no secret")]
    PublicClient,
    #[error(
        "Another application has one of these origins, and to share it takes the right to edit that application"
    )]
    OriginTaken,
    #[error("The account is not connected to this application")]
    NotConnected,
}
