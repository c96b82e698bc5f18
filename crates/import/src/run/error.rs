use std::fmt::Display;

use crate::files::InputFile;

/// Why an import stopped. It has then written nothing.
#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("{file}: {reason}")]
    File { file: String, reason: String },
    /// One of the options does not fit the files or the database.
    #[error("{0}")]
    Choice(String),
    #[error(transparent)]
    Domain(#[from] doorward_domain::Error),
}

pub(super) trait InFile<T> {
    fn in_file(self, file: &InputFile) -> Result<T, ImportError>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, file: &InputFile) -> Result<T, ImportError> {
        self.map_err(|reason| ImportError::File { file: file.name(), reason: reason.to_string() })
    }
}
