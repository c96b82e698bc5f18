//! Direct access to a benchmark's database, for filling it and for timing a table scan.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

// Links the bundled SQLite and libpq.
use ::doorward as _;
use anyhow::{Context, Result};
use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection, SqliteConnection};

pub(crate) struct Database {
    pub(crate) url: String,
    /// For PostgreSQL: the server's URL, and the name to drop.
    created: Option<(String, String)>,
}

impl Database {
    pub(crate) fn create(postgres: Option<&str>, folder: &Path) -> Result<Self> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let Some(server) = postgres else {
            return Ok(Self {
                url: format!("sqlite:{}", folder.join("doorward.db").display()),
                created: None,
            });
        };
        let name = format!(
            "doorward_bench_{}_{}",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        PgConnection::establish(server)?.batch_execute(&format!("CREATE DATABASE {name}"))?;
        let (host, _) =
            server.rsplit_once('/').context("--postgres must end in a database's name")?;
        Ok(Self { url: format!("{host}/{name}"), created: Some((server.into(), name)) })
    }

    pub(crate) fn is_postgres(&self) -> bool {
        self.created.is_some()
    }

    pub(crate) fn connect(&self) -> Result<Box<dyn SimpleConnection>> {
        Ok(match self.url.strip_prefix("sqlite:") {
            Some(path) => Box::new(SqliteConnection::establish(path)?),
            None => Box::new(PgConnection::establish(&self.url)?),
        })
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.created
            && let Ok(mut connection) = PgConnection::establish(server)
        {
            let _ = connection.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}
