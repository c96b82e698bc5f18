//! Reads accounts and API keys from CSV, JSON and JSON Lines files, as people and programs save them.
//!
//! A file passes through three layers, each of which streams: [`Source`] settles its encoding and
//! format, [`Rows`] yields its rows as text, and [`Layout`] turns a row into the domain's values.

mod accounts;
mod columns;
mod dates;
mod delimited;
mod json;
mod keys;
mod rejects;
mod rows;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod values;

pub use columns::Layout;
pub use dates::DateOrder;
pub use rejects::Rejects;
pub use rows::{Row, Rows};
pub use source::Source;
pub use text::{Encoding, decode_settings};

/// Something that keeps a whole file from being read.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("{0}")]
    Unreadable(String),
}

fn unreadable(reason: impl Into<String>) -> FileError {
    FileError::Unreadable(reason.into())
}
