//! A connection to either engine.

use std::time::Duration;

use diesel::connection::AnsiTransactionManager;
use diesel::dsl::{AsExprOf, sql};
use diesel::expression::SqlLiteral;
use diesel::sql_types::Bool;
use diesel::{IntoSql, PgConnection, QueryResult, SqliteConnection};
use doorward_domain::Fault;
use secrecy::ExposeSecret;

use crate::{Location, StoreOptions, postgres, sqlite};

pub(crate) enum Connection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

impl Connection {
    pub(crate) fn is_postgres(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    /// `limits` follows PostgreSQL's `BEGIN`.
    pub(crate) fn begin_writing(&mut self, limits: &str) -> QueryResult<()> {
        // A deferred SQLite transaction fails, rather than waits, if another has written meanwhile.
        // At a stricter level, PostgreSQL's would not see what a lock's last holder has done.
        self.begin("BEGIN IMMEDIATE", "BEGIN ISOLATION LEVEL READ COMMITTED", limits)
    }

    pub(crate) fn begin_reading(&mut self, limits: &str) -> QueryResult<()> {
        self.begin("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", limits)
    }

    fn begin(&mut self, on_sqlite: &str, on_postgres: &str, limits: &str) -> QueryResult<()> {
        match self {
            Self::Sqlite(conn) => AnsiTransactionManager::begin_transaction_sql(conn, on_sqlite),
            Self::Postgres(conn) => AnsiTransactionManager::begin_transaction_sql(
                conn,
                &format!("{on_postgres}{limits}"),
            ),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Connector {
    location: Location,
    timeout: Duration,
    only_looks: bool,
}

impl Connector {
    /// Creates a SQLite database that is missing.
    pub(crate) fn new(options: &StoreOptions) -> Result<Self, Fault> {
        if let Location::Sqlite(path) = &options.location {
            sqlite::create_private(path)?;
        }
        Ok(Self { only_looks: false, ..Self::looking(options) })
    }

    /// Its connections leave SQLite's files as they find them.
    pub(crate) fn looking(options: &StoreOptions) -> Self {
        Self { location: options.location.clone(), timeout: options.timeout, only_looks: true }
    }

    pub(crate) fn connect(&self) -> Result<Connection, Fault> {
        Ok(match &self.location {
            Location::Sqlite(path) if self.only_looks => {
                Connection::Sqlite(sqlite::look_into(path, self.timeout)?)
            }
            Location::Sqlite(path) => Connection::Sqlite(sqlite::connect(path, self.timeout)?),
            Location::Postgres(url) => {
                Connection::Postgres(postgres::connect(url.expose_secret(), self.timeout)?)
            }
        })
    }
}

/// A condition that no row of a standby meets. A pooler may send each query to another server, so
/// one that lets someone in must ask for itself.
pub(crate) trait OnPrimary {
    type Condition;

    fn on_primary(&self) -> Self::Condition;
}

impl OnPrimary for PgConnection {
    type Condition = SqlLiteral<Bool>;

    fn on_primary(&self) -> Self::Condition {
        sql(postgres::IS_PRIMARY)
    }
}

impl OnPrimary for SqliteConnection {
    /// Not literal SQL, which would keep the statement from staying prepared.
    type Condition = AsExprOf<bool, Bool>;

    fn on_primary(&self) -> Self::Condition {
        true.into_sql::<Bool>()
    }
}
