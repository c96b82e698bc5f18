//! A text that changes whenever anyone, in any process, commits anything.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};

use diesel::dsl::sql;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::{Bool, Integer, Text};
use diesel::sqlite::Sqlite;
use diesel::{PgConnection, QueryResult, RunQueryDsl, SqliteConnection};
use doorward_domain::Fault;
use doorward_domain::storage::Stored;

use crate::connection::Connection;
use crate::postgres::{IS_PRIMARY, ON_STANDBY};
use crate::unit::store_error;

/// A snapshot lists exactly which transactions have committed. The start time tells servers apart,
/// since after a failover the same numbers can stand for other transactions.
const SNAPSHOT: &str =
    "pg_current_snapshot() || ' ' || extract(epoch FROM pg_postmaster_start_time())";
/// More than a pooler is likely to have at one time.
const MOST_BACKENDS: usize = 256;

/// After a crash, PostgreSQL keeps its start time and may give out a transaction's number again.
/// But none of its backends survives, so an answer from an unknown one starts a new era.
#[derive(Default)]
pub(super) struct Eras(AtomicU64);

/// `backends` are those that have answered on this connection before.
pub(super) fn read(
    connection: &mut Connection,
    backends: &mut HashSet<i32>,
    eras: &Eras,
) -> Stored<String> {
    match connection {
        Connection::Sqlite(conn) => DataVersion.get_result(conn).map_err(store_error),
        Connection::Postgres(conn) => eras.version(conn, backends),
    }
}

impl Eras {
    fn version(&self, conn: &mut PgConnection, backends: &mut HashSet<i32>) -> Stored<String> {
        let facts =
            (sql::<Text>(SNAPSHOT), sql::<Integer>("pg_backend_pid()"), sql::<Bool>(IS_PRIMARY));
        // Read first: an answer from before a crash must not be filed under the era after it.
        let mut era = self.0.load(Ordering::SeqCst);
        let (snapshot, backend, is_primary): (String, i32, bool) =
            diesel::select(facts).get_result(conn).map_err(store_error)?;
        if !is_primary {
            return Err(Fault::new(ON_STANDBY).into());
        }
        if backends.len() > MOST_BACKENDS {
            backends.clear();
        }
        if backends.insert(backend) {
            era = self.0.fetch_add(1, Ordering::SeqCst) + 1;
        }
        Ok(format!("{era} {snapshot}"))
    }
}

/// A query type of its own, because Diesel prepares raw SQL anew every time.
#[derive(QueryId)]
struct DataVersion;

impl Query for DataVersion {
    type SqlType = Text;
}

impl QueryFragment<Sqlite> for DataVersion {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        out.push_sql("PRAGMA data_version");
        Ok(())
    }
}

impl RunQueryDsl<SqliteConnection> for DataVersion {}
