//! A table of no system in particular, with the usual columns alone.

use super::{Companion, Source, Table, USER_ID, devise};
use crate::parameters::Parameter;
use crate::people::Strictness;

pub(crate) const SOURCE: Source = Source {
    name: "a plain table",
    strictness: Strictness::Strict,
    people: Table { read: devise::add_pepper, ..Table::DEFAULT },
    parameters: &[Parameter::Pepper],
    ..Source::DEFAULT
};

/// It goes with any source, and has the usual columns about access.
pub(crate) const COMPANION: Companion = Companion {
    name: "a table by user_id",
    table: Table {
        recognises: |survey| survey.has("userid"),
        columns: &[USER_ID],
        read: devise::add_pepper,
        ..Table::DEFAULT
    },
    ..Companion::DEFAULT
};
