/// Something that keeps a whole file from being read.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("{0}")]
    Unreadable(String),
}

pub(crate) fn unreadable(reason: impl Into<String>) -> FileError {
    FileError::Unreadable(reason.into())
}
