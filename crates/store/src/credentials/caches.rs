//! The connections that look-ups have to themselves, so that none waits behind a slow query or a lock.

use std::collections::HashSet;

use doorward_domain::access::Lookup;
use doorward_domain::internal::{Findings, Slug};
use doorward_domain::storage::Stored;
use parking_lot::Mutex;

use super::cache::Cache;

use crate::connection::{Connection, Connector};
use crate::patience::Patience;
use crate::pool::{Pool, Pooled};

/// As many as the server has threads for look-ups.
const POSTGRES_CONNECTIONS: u32 = 4;

pub(crate) struct Caches(Engine);

enum Engine {
    /// A version means something only to the connection that gave it, so each has its own cache.
    Sqlite {
        connector: Connector,
        idle: Mutex<Vec<(Connection, Cache)>>,
    },
    Postgres {
        pool: Pool,
        cache: Box<Cache>,
    },
}

impl Caches {
    pub(crate) fn sqlite(connector: Connector) -> Self {
        Self(Engine::Sqlite { connector, idle: Mutex::default() })
    }

    pub(crate) fn postgres(connector: &Connector) -> Self {
        let pool = Pool::new(connector, POSTGRES_CONNECTIONS);
        Self(Engine::Postgres { pool, cache: Box::default() })
    }

    pub(super) fn find(
        &self,
        lookups: &[Lookup],
        slugs: &[Slug],
        patience: Patience,
    ) -> Stored<Findings> {
        match &self.0 {
            Engine::Sqlite { connector, idle } => {
                let reader = idle.lock().pop();
                let (mut connection, cache) = match reader {
                    Some(reader) => reader,
                    None => (connector.connect()?, Cache::default()),
                };
                let found = cache.find(&mut connection, &mut HashSet::new(), lookups, slugs)?;
                idle.lock().push((connection, cache));
                found
            }
            Engine::Postgres { pool, cache } => {
                let until = patience.until();
                // When the server goes, it takes every connection, and a new one may find it back.
                let mut retries = 0..POSTGRES_CONNECTIONS;
                loop {
                    let mut lease = pool.lease(until)?;
                    let Pooled { connection, backends, suspect, .. } = &mut *lease.pooled;
                    let outcome = cache.find(connection, backends, lookups, slugs);
                    *suspect = outcome.is_err();
                    if outcome.is_ok() || retries.next().is_none() {
                        return outcome?;
                    }
                }
            }
        }
    }
}
