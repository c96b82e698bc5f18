//! What people read on pages and in mail, kept in a Fluent catalogue.
//!
//! Code says which text it means, with [`text!`], and knows no language. A [`Catalogue`] puts the
//! [`Text`] into words when the page or the mail is rendered.
//!
//! This crate is a part of `doorward-server` and `doorward-mail`. It offers nothing to other programs.

#![doc(hidden)]

mod catalogue;
#[cfg(test)]
mod tests;
mod text;

pub use catalogue::Catalogue;
pub use text::{Argument, Text, duration};
