//! Opening a SQLite database.

use std::fmt::Display;
use std::fs::OpenOptions;
use std::io::ErrorKind;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use diesel::connection::SimpleConnection;
use diesel::{Connection as _, SqliteConnection};
use doorward_domain::Fault;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

pub(crate) fn connect(path: &Path, timeout: Duration) -> Result<SqliteConnection, Fault> {
    let mut connection = SqliteConnection::establish(&path.to_string_lossy())
        .map_err(|error| cannot_open(path, error))?;
    let pragmas = format!(
        "PRAGMA busy_timeout = {}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
         PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864;",
        timeout.as_millis()
    );
    // Switching a new file to WAL ignores the busy timeout when two processes try it at once.
    let started = Instant::now();
    while let Err(error) = connection.batch_execute(&pragmas) {
        if !error.to_string().contains("locked") || started.elapsed() > timeout {
            return Err(cannot_open(path, error));
        }
        thread::sleep(Duration::from_millis(10));
    }
    Ok(connection)
}

/// A connection that cannot write, to a database that exists.
pub(crate) fn look_into(path: &Path, timeout: Duration) -> Result<SqliteConnection, Fault> {
    let name = path.to_string_lossy();
    // As it closes, a writable connection folds a leftover log into the database, and a read-only
    // one leaves behind the empty log that it made.
    let mode = if Path::new(&format!("{name}-wal")).exists() { "ro" } else { "rw" };
    let uri = format!("file:{}?mode={mode}", utf8_percent_encode(&name, NON_ALPHANUMERIC));
    let mut connection =
        SqliteConnection::establish(&uri).map_err(|error| cannot_open(path, error))?;
    let pragmas = format!("PRAGMA busy_timeout = {}; PRAGMA query_only = ON", timeout.as_millis());
    connection.batch_execute(&pragmas).map_err(|error| cannot_open(path, error))?;
    Ok(connection)
}

/// SQLite would create the file readable by all, and gives its side files the same mode.
///
/// An existing file is never opened: closing it would drop every lock that this process has on it.
pub(crate) fn create_private(path: &Path) -> Result<(), Fault> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(cannot_open(path, error)),
        _ => Ok(()),
    }
}

fn cannot_open(path: &Path, cause: impl Display) -> Fault {
    Fault(format!("cannot open the SQLite database {}: {cause}", path.display()))
}
