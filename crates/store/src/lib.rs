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
mod invitations;
mod keys;
mod links;
mod mail;
mod migration;
mod roles;
mod schema;
mod secrets;
mod sessions;
mod sign_in;
mod throttles;
mod upkeep;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use doorward_domain::Fault;
use doorward_domain::storage::{Database, Records, Stored, Transaction};
use secrecy::SecretString;

pub use crate::backup::back_up;
use crate::connection::{Connector, Pool};
use crate::credentials::Caches;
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
    /// fairer and quicker than polling its lock. On PostgreSQL this is the same pool as `readers`.
    writers: Pool,
    caches: Caches,
    migrations_applied: usize,
}

impl Store {
    /// Connects and brings the schema up to date. Several processes may do so at once.
    pub fn open(options: &StoreOptions) -> Result<Self, Fault> {
        let connector = Connector::new(options)?;
        let migrations_applied = migration::run(&mut connector.connect()?)?;
        let readers = connector.pool(options.pool_size);
        let (writers, caches) = match options.location {
            Location::Sqlite(_) => {
                (connector.pool(1), Caches::Sqlite { connector, idle: Default::default() })
            }
            Location::Postgres(_) => (readers.clone(), Caches::Postgres(Default::default())),
        };
        Ok(Self { readers, writers, caches, migrations_applied })
    }

    /// How many migrations [`Store::open`] had to run.
    pub fn migrations_applied(&self) -> usize {
        self.migrations_applied
    }

    fn reader(&self) -> Stored<Unit> {
        Unit::check_out(&self.readers)
    }

    fn writer(&self) -> Stored<Unit> {
        let unit = Unit::check_out(&self.writers)?;
        unit.begin_writing()?;
        Ok(unit)
    }
}

impl Database for Store {
    fn read(&self) -> Stored<Box<dyn Records + '_>> {
        Ok(Box::new(self.reader()?))
    }

    fn begin(&self) -> Stored<Box<dyn Transaction + '_>> {
        Ok(Box::new(self.writer()?))
    }
}
