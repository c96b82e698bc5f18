use std::path::Path;

use diesel::RunQueryDsl;
use diesel::sql_types::Text;
use doorward_domain::Fault;

use crate::connection::{Connection, Connector};
use crate::{Location, StoreOptions};

/// Writes a consistent copy of a SQLite database to the empty file `to`, while others use it.
///
/// It runs no migration, so a new binary can make the backup that precedes its own first start.
pub fn back_up(options: &StoreOptions, to: &Path) -> Result<(), Fault> {
    let other_engine =
        || Fault::new("backup is for SQLite; with PostgreSQL use pg_dump or `doorward export`");
    if matches!(options.location, Location::Postgres(_)) {
        return Err(other_engine());
    }
    let Connection::Sqlite(mut conn) = Connector::new(options)?.connect()? else {
        return Err(other_engine());
    };
    let copy = diesel::sql_query("VACUUM INTO ?").bind::<Text, _>(to.to_string_lossy());
    copy.execute(&mut conn)
        .map(drop)
        .map_err(|error| Fault(format!("cannot copy the database: {error}")))
}
