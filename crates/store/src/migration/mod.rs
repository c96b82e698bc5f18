//! Bringing a database's schema up to date.

mod state;

use std::time::Duration;
use std::{mem, thread};

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::migration::Result as Migrated;
use diesel_migrations::MigrationHarness;
use doorward_domain::Fault;

pub use self::state::Schema;
pub(crate) use self::state::TABLES;
use crate::connection::Connection;
use crate::upkeep::MIGRATION_LOCK;

pub const OWN_SCHEMA: &str = "give Doorward a database of its own, or on PostgreSQL a schema: run \
    `CREATE SCHEMA doorward`, and add `?options=-csearch_path%3Ddoorward` to DATABASE_URL";
pub const OWNERS_JOB: &str = "run `doorward migrate` once with a DATABASE_URL whose role owns \
    Doorward's tables and may create more in their schema";
pub const UPGRADE: &str =
    "upgrade Doorward, or restore a backup made before the database was upgraded";
/// A migration that waits for a table makes every check of every instance wait behind it. So it
/// steps out of the line after this long, and joins it again after as long.
const TABLE_WAIT: Duration = Duration::from_secs(1);

/// Runs what is pending in one transaction, under a lock, and returns how many that was.
pub(crate) fn run(connection: &mut Connection) -> Result<usize, Fault> {
    let mut has_waited = false;
    loop {
        let cause = match try_once(connection) {
            Ok(applied) => return Ok(applied),
            Err(error) => error.to_string(),
        };
        if !cause.contains("lock timeout") {
            return Err(Fault(format!("cannot migrate the database: {}", with_cure(&cause))));
        }
        if !mem::replace(&mut has_waited, true) {
            tracing::warn!("the migration is waiting for a table that another session is using");
        }
        thread::sleep(TABLE_WAIT);
    }
}

fn try_once(connection: &mut Connection) -> Migrated<usize> {
    match Schema::of(connection)? {
        Schema::Current => return Ok(0),
        Schema::Ahead(version) => return Err(is_newer(&version).into()),
        // Another process may be halfway through, so the rest is judged again under the lock.
        Schema::Absent | Schema::Behind { .. } | Schema::Occupied(_) => {}
    }
    connection.begin_writing("")?;
    let outcome = apply(connection);
    match outcome {
        Ok(_) => on_engine!(connection, |conn| AnsiTransactionManager::commit_transaction(conn))?,
        // If this fails too, closing the connection rolls back.
        Err(_) => drop(on_engine!(connection, |conn| {
            AnsiTransactionManager::rollback_transaction(conn)
        })),
    }
    outcome
}

fn apply(connection: &mut Connection) -> Migrated<usize> {
    if let Connection::Postgres(conn) = connection {
        // A time-out is known only by its text, so a server that speaks another language just waits.
        conn.batch_execute(&format!(
            "SET LOCAL client_min_messages = warning; SET LOCAL statement_timeout = 0;
             SELECT pg_advisory_xact_lock({MIGRATION_LOCK});
             SELECT set_config('lock_timeout', '{}', true)
             WHERE current_setting('lc_messages') ~ '^(C$|C[.]|POSIX|en_|English)'",
            TABLE_WAIT.as_millis()
        ))?;
    }
    match Schema::of(connection)? {
        Schema::Current => return Ok(0),
        Schema::Ahead(version) => return Err(is_newer(&version).into()),
        Schema::Occupied(tables) => {
            let tables = tables.join(", ");
            return Err(format!("another program has tables there ({tables}); {OWN_SCHEMA}").into());
        }
        Schema::Absent | Schema::Behind { .. } => {}
    }
    Ok(match connection {
        Connection::Sqlite(conn) => conn.run_pending_migrations(doorward_migrations::SQLITE)?.len(),
        Connection::Postgres(conn) => {
            conn.run_pending_migrations(doorward_migrations::POSTGRES)?.len()
        }
    })
}

fn is_newer(version: &str) -> String {
    format!("it is newer than this binary, which does not know its migration {version}; {UPGRADE}")
}

/// Diesel passes on only the text of a migration's error.
fn with_cure(cause: &str) -> String {
    let cures = [
        ("already exists", OWN_SCHEMA),
        ("no schema has been selected", "create the schema that the search path names"),
        ("permission denied", OWNERS_JOB),
        ("must be owner", OWNERS_JOB),
    ];
    let cure = cures.iter().find(|(sign, _)| cause.contains(sign));
    cure.map_or(cause.into(), |(_, cure)| format!("{}; {cure}", cause.trim()))
}
