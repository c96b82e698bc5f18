//! SQLite's credential cache.
//!
//! `PRAGMA data_version` changes whenever any other connection, in any process, has committed.
//! Each call reads it first and forgets everything if it moved, so the cache saves the join and
//! never the trip to the database that revocation depends on.

use std::collections::HashMap;
use std::slice;

use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::BigInt;
use diesel::sqlite::Sqlite;
use diesel::{QueryResult, RunQueryDsl, SqliteConnection};
use doorward_domain::access::{Found, Lookup};
use doorward_domain::storage::Stored;
use parking_lot::Mutex;

use super::Rows;
use crate::connection::{Connection, Connector};
use crate::unit::store_error;

/// About 20 MB of ordinary accounts. A full cache starts again from empty.
const CAPACITY: usize = 20_000;

/// Connections outside the pool, so that a look-up never waits behind a slow query.
pub(crate) struct CachedReaders {
    connector: Connector,
    idle: Mutex<Vec<Reader>>,
}

struct Reader {
    connection: Connection,
    version: i64,
    found: HashMap<Lookup, Found>,
}

impl CachedReaders {
    pub(crate) fn new(connector: Connector) -> Self {
        Self { connector, idle: Mutex::default() }
    }

    pub(super) fn find(&self, lookups: &[Lookup]) -> Stored<Vec<Found>> {
        let idle = self.idle.lock().pop();
        let mut reader = match idle {
            Some(reader) => reader,
            None => {
                Reader { connection: self.connector.connect()?, version: 0, found: HashMap::new() }
            }
        };
        reader.forget_if_changed()?;
        let answers = lookups.iter().map(|lookup| reader.find(lookup)).collect::<Stored<_>>()?;
        self.idle.lock().push(reader);
        Ok(answers)
    }
}

impl Reader {
    fn forget_if_changed(&mut self) -> Stored<()> {
        let version = match &mut self.connection {
            Connection::Sqlite(conn) => DataVersion.get_result(conn).map_err(store_error)?,
            Connection::Postgres(_) => self.version.wrapping_add(1),
        };
        if version != self.version || self.found.len() >= CAPACITY {
            self.version = version;
            self.found.clear();
        }
        Ok(())
    }

    fn find(&mut self, lookup: &Lookup) -> Stored<Found> {
        if let Some(found) = self.found.get(lookup) {
            return Ok(found.clone());
        }
        let one = slice::from_ref(lookup);
        let rows = Rows::load(&mut self.connection, one).map_err(store_error)?;
        let found = rows.answer(one)?.pop().unwrap_or(Found::Nothing);
        // Misses are not kept, so made-up keys cannot push real ones out.
        if matches!(found, Found::Holder(_)) {
            self.found.insert(lookup.clone(), found.clone());
        }
        Ok(found)
    }
}

/// A query type of its own, because Diesel prepares raw SQL anew every time.
#[derive(QueryId)]
struct DataVersion;

impl Query for DataVersion {
    type SqlType = BigInt;
}

impl QueryFragment<Sqlite> for DataVersion {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        out.push_sql("PRAGMA data_version");
        Ok(())
    }
}

impl RunQueryDsl<SqliteConnection> for DataVersion {}
