//! Indexing an import's accounts for search all at once, on SQLite.
//!
//! Filled from its trigger, FTS5 writes and merges a segment for every row, which would be most of
//! an import's time. So the trigger is taken out and put back within the import's transaction,
//! where no other connection can miss it and a rollback restores it.

use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::Text;

const TRIGGER: &str = "account_search_insert";

/// The trigger as the migrations defined it.
pub(crate) struct PausedIndexing(String);

impl PausedIndexing {
    pub(crate) fn start(conn: &mut SqliteConnection) -> QueryResult<Self> {
        let definition = format!("(SELECT sql FROM sqlite_schema WHERE name = '{TRIGGER}')");
        let definition = diesel::select(sql::<Text>(&definition)).get_result(conn)?;
        conn.batch_execute(&format!(
            "DROP TRIGGER {TRIGGER};
             CREATE TEMP TABLE already_indexed (id INTEGER PRIMARY KEY);
             INSERT INTO already_indexed SELECT id FROM accounts"
        ))?;
        Ok(Self(definition))
    }

    pub(crate) fn resume(self, conn: &mut SqliteConnection) -> QueryResult<()> {
        conn.batch_execute(
            "INSERT INTO account_search (rowid, search_text)
             SELECT id, search_text FROM accounts WHERE id NOT IN already_indexed;
             DROP TABLE already_indexed",
        )?;
        conn.batch_execute(&self.0)
    }
}
