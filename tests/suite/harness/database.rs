use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text};

use super::configured;

#[derive(Clone)]
pub enum Engine {
    Sqlite,
    /// The URL of a server on which databases may be created.
    Postgres(String),
}

impl Engine {
    pub fn postgres() -> Self {
        Self::Postgres(configured("DOORWARD_TEST_POSTGRES_URL"))
    }
}

/// A PostgreSQL database of one test's own.
pub struct Scratch {
    server: String,
    name: String,
    pub url: String,
}

impl Scratch {
    pub fn create(server: &str) -> Self {
        let name = format!("doorward_test_{}", uuid::Uuid::new_v4().simple());
        Sql::connect(server).run(&format!("CREATE DATABASE {name}"));
        let mut url = url::Url::parse(server).unwrap();
        url.set_path(&name);
        Self { server: server.into(), name, url: url.into() }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Ok(mut connection) = PgConnection::establish(&self.server) {
            let _ = connection.batch_execute(&format!("DROP DATABASE {} WITH (FORCE)", self.name));
        }
    }
}

/// A connection behind the server's back.
pub enum Sql {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

#[derive(QueryableByName)]
struct Cell {
    #[diesel(sql_type = Nullable<Text>)]
    cell: Option<String>,
}

impl Sql {
    pub fn connect(url: &str) -> Self {
        let Some(path) = url.strip_prefix("sqlite:") else {
            return Self::Postgres(PgConnection::establish(url).unwrap());
        };
        let mut sql = Self::Sqlite(SqliteConnection::establish(path).unwrap());
        sql.run("PRAGMA busy_timeout = 30000");
        sql
    }

    /// Keeps every other writer of `table` waiting, as long as the connection stays open.
    pub fn locking(mut self, table: &str) -> Self {
        let on_postgres = format!("BEGIN; LOCK TABLE {table} IN EXCLUSIVE MODE");
        self.run(if matches!(self, Self::Sqlite(_)) { "BEGIN IMMEDIATE" } else { &on_postgres });
        self
    }

    /// To a PostgreSQL server that may be away.
    pub fn try_connect(url: &str) -> Option<Self> {
        PgConnection::establish(url).ok().map(Self::Postgres)
    }

    #[track_caller]
    pub fn run(&mut self, statements: &str) {
        match self {
            Self::Sqlite(connection) => connection.batch_execute(statements).unwrap(),
            Self::Postgres(connection) => connection.batch_execute(statements).unwrap(),
        }
    }

    /// `SELECT expression FROM rest`, as text.
    #[track_caller]
    pub fn column(&mut self, expression: &str, rest: &str) -> Vec<String> {
        self.try_column(expression, rest).unwrap()
    }

    pub fn try_column(&mut self, expression: &str, rest: &str) -> QueryResult<Vec<String>> {
        let query =
            diesel::sql_query(format!("SELECT CAST({expression} AS TEXT) AS cell FROM {rest}"));
        let rows: Vec<Cell> = match self {
            Self::Sqlite(connection) => query.load(connection)?,
            Self::Postgres(connection) => query.load(connection)?,
        };
        Ok(rows.into_iter().map(|row| row.cell.unwrap_or_default()).collect())
    }

    #[track_caller]
    pub fn count(&mut self, rest: &str) -> usize {
        self.column("COUNT(*)", rest)[0].parse().unwrap()
    }
}
