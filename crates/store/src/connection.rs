//! A connection to either engine.

use std::time::Duration;

use diesel::dsl::{AsExprOf, sql};
use diesel::expression::SqlLiteral;
use diesel::sql_types::Bool;
use diesel::{IntoSql, PgConnection, SqliteConnection};
use doorward_domain::Fault;
use secrecy::ExposeSecret;

use crate::{Location, StoreOptions, postgres, sqlite};

pub(crate) enum Connection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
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
