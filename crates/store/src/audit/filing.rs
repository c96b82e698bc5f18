//! Checking what lists and counts rest on, beside the entries' values.

use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Text};
use doorward_domain::audit::Named;
use doorward_domain::internal::{FilingStore, Misfiling};
use doorward_domain::storage::Stored;

use super::tallies;
use crate::connection::Connection;
use crate::schema::audit_log;
use crate::unit::Unit;

const INTEGERS: [&str; 2] = ["at", "position"];
const TEXTS: [&str; 12] = [
    "id",
    "action",
    "actor",
    "subject",
    "resource",
    "resource_id",
    "address",
    "user_agent",
    "details",
    "witness",
    "mac",
    "seal",
];

impl FilingStore for Unit {
    fn first_misfiling(&self) -> Stored<Option<Misfiling>> {
        self.snapshot(|| {
            let misfiling = self.run(|connection| match connection {
                Connection::Sqlite(conn) => misfiling_in_sqlite(conn),
                // Its columns have fixed types, and SQL cannot write to its indexes.
                Connection::Postgres(_) => Ok(None),
            })?;
            if misfiling.is_none() && !tallies::match_entries(self)? {
                return Ok(Some(Misfiling::Miscounted));
            }
            Ok(misfiling)
        })
    }
}

/// SQLite lets a column hold a value of any type. It converts that when it is read, so the MAC
/// still fits, but not when it is compared.
fn misfiling_in_sqlite(conn: &mut SqliteConnection) -> QueryResult<Option<Misfiling>> {
    let is_not = |kind, column| format!("typeof({column}) NOT IN ('{kind}', 'null')");
    let integers = INTEGERS.iter().map(|column| is_not("integer", column));
    let is_retyped =
        Vec::from_iter(integers.chain(TEXTS.iter().map(|column| is_not("text", column))));
    let retyped = audit_log::table
        .filter(sql::<Bool>(&is_retyped.join(" OR ")))
        .select((audit_log::id, audit_log::position));
    if let Some((id, position)) = retyped.first(conn).optional()? {
        return Ok(Some(Misfiling::Retyped(Named { id, position })));
    }
    let verdict = sql::<Text>("(SELECT * FROM pragma_integrity_check('audit_log') LIMIT 1)");
    let verdict: String = diesel::select(verdict).get_result(conn)?;
    Ok((verdict != "ok").then_some(Misfiling::Misindexed))
}
