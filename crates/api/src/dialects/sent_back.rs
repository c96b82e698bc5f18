//! Fields that a contract shows and does not write.
//!
//! The contracts ignore them. Doorward does too, unless one would take access away: an admin who
//! sends that must not be told that it was done.

use doorward_domain::internal::{ShownFields, Statement};

/// Each item is a field's name, and what it says if that takes access away.
pub(super) fn withdrawals<const N: usize>(
    fields: [(&'static str, Option<Statement>); N],
) -> ShownFields {
    let said = fields.into_iter().filter_map(|(name, statement)| Some((name, statement?)));
    ShownFields { read_only: said.collect(), ..ShownFields::default() }
}
