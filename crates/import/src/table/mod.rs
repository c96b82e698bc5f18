//! From columns to fields: which column means what, and how the values in them are spelled.

mod cells;
pub(crate) mod dates;
mod doubt;
mod layout;
mod survey;
pub(crate) mod values;

pub(crate) use cells::Cells;
pub(crate) use layout::{Column, Schema};
pub use layout::{ColumnChoices, Layout};
pub(crate) use survey::Survey;
