//! Reads accounts and API keys from the files that other systems export, as people and programs
//! save them.
//!
//! A file passes through three layers, each of which streams: [`Source`] settles its packing,
//! encoding and format, [`Rows`] yields its rows as text, and [`Layout`] turns a row into the
//! domain's values. On top of those, `doorward import` recognises the system that wrote the file,
//! joins its companions to it, and hands each person to the domain.

mod compat;
mod error;
mod files;
mod keys;
mod parameters;
mod people;
mod run;
mod sources;
mod table;

pub use error::FileError;
pub use files::InputFile as Source;
pub use files::rejects::Rejects;
pub use files::rows::{Row, Rows};
pub use files::text::{Encoding, decode_settings};
pub use table::Layout;
pub use table::dates::DateOrder;

/// What only Doorward's own crates use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::files::InputFile;
    pub use crate::files::text::parse_encoding;
    pub use crate::run::{ImportError, Job, Limits, Observer, Options, Stage, Unobserved};
    pub use crate::table::ColumnChoices;
}
