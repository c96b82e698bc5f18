//! Bringing a database's schema up to date.

use diesel::Connection as _;
use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness};
use doorward_domain::Fault;

use crate::connection::Connection;
use crate::upkeep::MIGRATION_LOCK;

/// Runs what is pending in one transaction, under a lock, and returns how many that was.
pub(crate) fn run(connection: &mut Connection) -> Result<usize, Fault> {
    let outcome = match connection {
        Connection::Sqlite(conn) => {
            conn.immediate_transaction(|conn| apply(conn, doorward_migrations::SQLITE))
        }
        Connection::Postgres(conn) => conn.transaction(|conn| {
            conn.batch_execute(&format!(
                "SET LOCAL client_min_messages = warning; SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"
            ))?;
            apply(conn, doorward_migrations::POSTGRES)
        }),
    };
    outcome.map_err(|error| Fault(format!("cannot migrate the database: {error}")))
}

fn apply<Db: Backend>(
    connection: &mut impl MigrationHarness<Db>,
    embedded: EmbeddedMigrations,
) -> diesel::migration::Result<usize> {
    let known = MigrationSource::<Db>::migrations(&embedded)?;
    for version in connection.applied_migrations()? {
        if known.iter().all(|migration| migration.name().version() != version) {
            return Err(format!(
                "it is newer than this binary, which does not know its migration {version}; \
                 upgrade Doorward, or restore a backup made before the database was upgraded"
            )
            .into());
        }
    }
    Ok(connection.run_pending_migrations(embedded)?.len())
}
