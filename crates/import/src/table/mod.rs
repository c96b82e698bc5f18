//! From columns to fields: which column means what, and how the values in them are spelled.

mod cells;
pub(crate) mod dates;
mod doubt;
mod layout;
mod schema;
mod survey;
pub(crate) mod values;

pub(crate) use cells::Cells;
pub use layout::Layout;
pub use schema::ColumnChoices;
pub(crate) use schema::{Column, Schema};
pub(crate) use survey::Survey;
