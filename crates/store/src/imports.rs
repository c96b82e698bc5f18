use diesel::connection::SimpleConnection;
use diesel::dsl::{exists, max};
use diesel::prelude::*;
use doorward_domain::accounts::{Account, AccountId};
use doorward_domain::import::{ImportStore, Imported};
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::accounts::{AccountWrite, PausedIndexing};
use crate::connection::Connection;
use crate::schema::{accounts, api_keys, imported_rows, retired_account_ids};
use crate::unit::Unit;
use crate::values::parsed;

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = imported_rows, primary_key(fingerprint), treat_none_as_default_value = false, treat_none_as_null = true)]
pub(crate) struct ImportedRow {
    fingerprint: String,
    account_id: i64,
    run: String,
    source_id: Option<String>,
    line: i64,
}

impl ImportedRow {
    fn into_imported(self) -> Stored<Imported> {
        Ok(Imported {
            fingerprint: Digest::from_stored(self.fingerprint),
            account: AccountId(self.account_id),
            run: parsed(&self.run, "imported_rows.run")?,
            source_id: self.source_id,
            line: self.line.unsigned_abs(),
        })
    }
}

impl ImportStore for Unit {
    fn begin(&self) -> Stored<i64> {
        self.run(|connection| match connection {
            Connection::Sqlite(conn) => {
                self.paused_indexing.set(Some(PausedIndexing::start(conn)?));
                // An import writes all over several indexes, which the default 2 MB would not hold.
                conn.batch_execute("PRAGMA cache_size = -32768")
            }
            Connection::Postgres(conn) => {
                conn.batch_execute("LOCK TABLE accounts IN SHARE ROW EXCLUSIVE MODE")
            }
        })?;
        self.largest_account_id()
    }

    fn is_free(&self, AccountId(id): AccountId) -> Stored<bool> {
        let used = exists(accounts::table.find(id)).or(exists(retired_account_ids::table.find(id)));
        query!(self, |conn| diesel::select(used).get_result(conn)).map(|used: bool| !used)
    }

    fn insert(&self, account: &Account) -> Stored<()> {
        let row = (accounts::id.eq(account.id.0), &AccountWrite::from(account));
        query!(self, |conn| diesel::insert_into(accounts::table).values(row).execute(conn))?;
        self.grant_roles(account.id.0, account)
    }

    fn has_key(&self, digest: &Digest) -> Stored<bool> {
        let key = api_keys::table.filter(api_keys::digest.eq(digest.as_str()));
        query!(self, |conn| diesel::select(exists(key)).get_result(conn))
    }

    fn by_fingerprint(&self, fingerprint: &Digest) -> Stored<Option<Imported>> {
        let row = query!(self, |conn| imported_rows::table
            .find(fingerprint.as_str())
            .first(conn)
            .optional())?;
        row.map(ImportedRow::into_imported).transpose()
    }

    fn by_source_id(&self, run: Uuid, source_id: &str) -> Stored<Option<Imported>> {
        let it = imported_rows::run.eq(run.to_string()).and(imported_rows::source_id.eq(source_id));
        // No LIMIT: with one, PostgreSQL may scan a table of which it has no statistics yet.
        let mut rows: Vec<ImportedRow> =
            query!(self, |conn| imported_rows::table.filter(it).load(conn))?;
        rows.pop().map(ImportedRow::into_imported).transpose()
    }

    fn by_account(&self, run: Uuid, account: AccountId) -> Stored<Option<Imported>> {
        let of_account = imported_rows::table.filter(imported_rows::account_id.eq(account.0));
        let rows: Vec<ImportedRow> = query!(self, |conn| of_account.load(conn))?;
        rows.into_iter()
            .find(|row| row.run == run.to_string())
            .map(ImportedRow::into_imported)
            .transpose()
    }

    fn note(&self, imported: &Imported) -> Stored<()> {
        let row = ImportedRow {
            fingerprint: imported.fingerprint.to_string(),
            account_id: imported.account.0,
            run: imported.run.to_string(),
            source_id: imported.source_id.clone(),
            line: imported.line.cast_signed(),
        };
        query!(self, |conn| {
            let insert = diesel::insert_into(imported_rows::table).values(&row);
            insert.on_conflict(imported_rows::fingerprint).do_update().set(&row).execute(conn)
        })
        .map(drop)
    }

    fn finish(&self) -> Stored<()> {
        self.continue_ids_after("accounts", "id", self.largest_account_id()?)?;
        self.lock_with(|conn| conn.batch_execute("ANALYZE accounts, account_roles, api_keys"))
    }
}

impl Unit {
    /// Makes the ids that `table` generates larger than `last`, after rows came with their own.
    pub(crate) fn continue_ids_after(&self, table: &str, column: &str, last: i64) -> Stored<()> {
        self.run(|connection| match connection {
            Connection::Sqlite(conn) => conn.batch_execute(&format!(
                "DELETE FROM sqlite_sequence WHERE name = '{table}' AND seq <= {last};
                 INSERT INTO sqlite_sequence SELECT '{table}', {last}
                 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = '{table}')"
            )),
            Connection::Postgres(conn) => conn.batch_execute(&format!(
                "SELECT setval(name, GREATEST({last} + 1, nextval(name)), false)
                 FROM pg_get_serial_sequence('{table}', '{column}') AS name"
            )),
        })
    }

    fn largest_account_id(&self) -> Stored<i64> {
        query!(self, |conn| {
            let live: Option<i64> = accounts::table.select(max(accounts::id)).get_result(conn)?;
            let retired =
                retired_account_ids::table.select(max(retired_account_ids::id)).get_result(conn)?;
            Ok(live.max(retired).unwrap_or(0))
        })
    }
}
