//! The storage ports on Diesel, for SQLite and PostgreSQL.
//!
//! Each query is written once and compiled for both engines by the `query!` macro. The few that
//! must differ (locks, text search, id sequences) match on the connection and say why.

#[macro_use]
mod unit;

mod accounts;
mod applications;
pub mod archive;
mod audit;
mod backup;
mod connection;
mod credentials;
mod imports;
#[doc(hidden)]
pub mod inspection;
mod invitations;
mod keys;
mod links;
mod mail;
mod migration;
mod patience;
mod pool;
mod postgres;
mod provider;
mod roles;
mod schema;
mod secrets;
mod sessions;
mod sign_in;
mod sqlite;
mod throttles;
mod upkeep;
mod values;
mod ways_in;

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use doorward_domain::Fault;
use doorward_domain::storage::{Database, Records, Stored, Transaction};
use secrecy::SecretString;

pub use crate::backup::back_up;
use crate::connection::Connector;
use crate::credentials::Caches;
use crate::patience::{Deadline, Patience};
use crate::pool::Pool;
use crate::unit::Unit;

#[derive(Debug, Clone)]
pub enum Location {
    Sqlite(PathBuf),
    /// A libpq connection URL.
    Postgres(SecretString),
}

#[derive(Debug, Clone)]
pub struct StoreOptions {
    pub location: Location,
    pub pool_size: u32,
    /// How long to wait for a connection, or for SQLite's write lock.
    pub timeout: Duration,
}

pub struct Store {
    readers: Pool,
    /// SQLite has one writer at a time, and waiting in line for a pool of one connection is much
    /// fairer and quicker than polling its lock. On PostgreSQL this is a share of `readers`, so
    /// that reading goes on while every writer waits for a lock.
    writers: Pool,
    caches: Caches,
    timeout: Duration,
    serving: OnceLock<Deadline>,
    migrations_applied: usize,
}

impl Store {
    /// Connects and brings the schema up to date. Several processes may do so at once.
    pub fn open(options: &StoreOptions) -> Result<Self, Fault> {
        let connector = Connector::new(options)?;
        let migrations_applied = migration::run(&mut connector.connect()?)?;
        Ok(Self { migrations_applied, ..Self::on(connector, options) })
    }

    fn on(connector: Connector, options: &StoreOptions) -> Self {
        let readers = Pool::new(&connector, options.pool_size);
        let (writers, caches) = match options.location {
            Location::Sqlite(_) => (Pool::new(&connector, 1), Caches::sqlite(connector)),
            Location::Postgres(_) => {
                let most_writers = options.pool_size - options.pool_size.div_ceil(5);
                (readers.share(most_writers.max(1)), Caches::postgres(&connector))
            }
        };
        let timeout = options.timeout;
        Self { readers, writers, caches, timeout, serving: OnceLock::new(), migrations_applied: 0 }
    }

    /// From now on every transaction has time limits, and none commits after its `deadline`.
    #[doc(hidden)]
    pub fn start_serving(&self, deadline: Deadline) {
        self.serving.get_or_init(|| deadline);
    }

    /// How many migrations [`Store::open`] had to run.
    pub fn migrations_applied(&self) -> usize {
        self.migrations_applied
    }

    fn patience(&self) -> Patience {
        Patience::new(self.timeout, self.serving.get().copied())
    }

    fn reader(&self) -> Stored<Unit> {
        Unit::check_out(&self.readers, self.patience())
    }

    fn writer(&self) -> Stored<Unit> {
        let unit = Unit::check_out(&self.writers, self.patience())?;
        unit.begin_writing()?;
        Ok(unit)
    }
}

impl Database for Store {
    fn read(&self) -> Stored<Box<dyn Records + '_>> {
        let unit = self.reader()?;
        unit.limit_reading()?;
        Ok(Box::new(unit))
    }

    fn begin(&self) -> Stored<Box<dyn Transaction + '_>> {
        Ok(Box::new(self.writer()?))
    }
}
