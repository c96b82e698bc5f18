//! Opening and pooling connections.

use std::fs::OpenOptions;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use diesel::connection::{CacheSize, SimpleConnection};
use diesel::r2d2::R2D2Connection;
use diesel::{Connection as _, PgConnection, SqliteConnection};
use doorward_domain::Fault;
use secrecy::ExposeSecret;

use crate::{Location, StoreOptions};

/// A connection idle for longer may have lost its server, and is tried before it is handed out.
const TRUST_IDLE_FOR: Duration = Duration::from_millis(250);

pub(crate) type Pool = r2d2::Pool<Connector>;

pub(crate) enum Connection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

pub(crate) struct Pooled {
    pub(crate) connection: Connection,
    /// Set after a failure that may have been the connection's, so that the pool drops it.
    pub(crate) suspect: bool,
    idle_since: Instant,
}

#[derive(Clone)]
pub(crate) struct Connector {
    location: Location,
    timeout: Duration,
}

impl Connector {
    pub(crate) fn new(options: &StoreOptions) -> Result<Self, Fault> {
        if let Location::Sqlite(path) = &options.location {
            create_private(path).map_err(|error| cannot_open(path, error))?;
        }
        Ok(Self { location: options.location.clone(), timeout: options.timeout })
    }

    pub(crate) fn pool(&self, size: u32) -> Pool {
        r2d2::Pool::builder()
            .max_size(size)
            .min_idle(Some(0))
            .idle_timeout(Some(Duration::from_secs(120)))
            .connection_timeout(self.timeout)
            .error_handler(Box::new(r2d2::NopErrorHandler))
            .build_unchecked(self.clone())
    }

    pub(crate) fn connect(&self) -> Result<Connection, Fault> {
        match &self.location {
            Location::Sqlite(path) => self.connect_sqlite(path).map(Connection::Sqlite),
            Location::Postgres(url) => {
                self.connect_postgres(url.expose_secret()).map(Connection::Postgres)
            }
        }
    }

    fn connect_sqlite(&self, path: &Path) -> Result<SqliteConnection, Fault> {
        let mut connection = SqliteConnection::establish(&path.to_string_lossy())
            .map_err(|error| cannot_open(path, error))?;
        let pragmas = format!(
            "PRAGMA busy_timeout = {}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
             PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864;",
            self.timeout.as_millis()
        );
        // Switching a new file to WAL ignores the busy timeout when two processes try it at once.
        let started = Instant::now();
        while let Err(error) = connection.batch_execute(&pragmas) {
            if !error.to_string().contains("locked") || started.elapsed() > self.timeout {
                return Err(cannot_open(path, error));
            }
            thread::sleep(Duration::from_millis(10));
        }
        Ok(connection)
    }

    fn connect_postgres(&self, url: &str) -> Result<PgConnection, Fault> {
        // libpq takes the last value of a parameter, so the operator's own come after these.
        let (address, own) = url.split_once('?').unwrap_or((url, ""));
        let seconds = self.timeout.as_secs();
        let with_defaults = format!(
            "{address}?application_name=doorward&connect_timeout={seconds}&keepalives_idle=30\
             &tcp_user_timeout={seconds}000{}{own}",
            if own.is_empty() { "" } else { "&" }
        );
        let mut connection = PgConnection::establish(&with_defaults).map_err(|error| {
            let cause = without_password(error.to_string().trim(), url);
            Fault(format!("cannot connect to PostgreSQL: {cause}"))
        })?;
        // Named prepared statements do not survive a pooler in transaction mode.
        connection.set_prepared_statement_cache_size(CacheSize::Disabled);
        Ok(connection)
    }
}

impl r2d2::ManageConnection for Connector {
    type Connection = Pooled;
    type Error = Fault;

    fn connect(&self) -> Result<Pooled, Fault> {
        Ok(Pooled { connection: self.connect()?, suspect: false, idle_since: Instant::now() })
    }

    fn is_valid(&self, pooled: &mut Pooled) -> Result<(), Fault> {
        match &mut pooled.connection {
            Connection::Postgres(connection) if pooled.idle_since.elapsed() > TRUST_IDLE_FOR => {
                connection.ping().map_err(Fault::new)
            }
            _ => Ok(()),
        }
    }

    fn has_broken(&self, pooled: &mut Pooled) -> bool {
        pooled.idle_since = Instant::now();
        pooled.suspect
            || match &mut pooled.connection {
                Connection::Sqlite(connection) => connection.is_broken(),
                Connection::Postgres(connection) => connection.is_broken(),
            }
    }
}

/// SQLite would create the file readable by all, and gives its side files the same mode.
///
/// An existing file is never opened: closing it would drop every lock that this process has on it.
fn create_private(path: &Path) -> std::io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

fn cannot_open(path: &Path, cause: impl std::fmt::Display) -> Fault {
    Fault(format!("cannot open the SQLite database {}: {cause}", path.display()))
}

/// libpq quotes a URL that it cannot parse, whole or in part.
fn without_password(message: &str, url: &str) -> String {
    let before_host = url.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@'));
    let in_address = before_host.and_then(|(login, _)| Some(login.split_once(':')?.1));
    let in_query = url.split(['?', '&']).find_map(|pair| pair.strip_prefix("password="));
    let passwords = [in_address, in_query].into_iter().flatten();
    let pieces = passwords.flat_map(|password| password.split(['@', '/', '?']));
    pieces
        .filter(|piece| !piece.is_empty())
        .fold(message.into(), |text: String, piece| text.replace(piece, "***"))
}
