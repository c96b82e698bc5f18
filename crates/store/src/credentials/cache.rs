//! A cache that is never stale.
//!
//! Each engine can cheaply give a version that changes whenever anyone, in any process, commits
//! anything. Every call reads that first, and forgets everything if it has moved. So the cache
//! saves the join, and never the trip to the database that revocation depends on.

use std::collections::{HashMap, HashSet};

use diesel::QueryResult;
use doorward_domain::access::{Found, Lookup};
use doorward_domain::internal::{Findings, Proven, Slug};
use doorward_domain::storage::Stored;
use parking_lot::Mutex;

use super::applications::ApplicationCache;
use super::rows::Rows;
use super::version::{self, Eras};
use crate::connection::Connection;
use crate::unit::store_error;

/// About 20 MB of ordinary accounts. A full cache starts again from empty.
const CAPACITY: usize = 20_000;

#[derive(Default)]
pub(crate) struct Cache {
    credentials: Mutex<Entries>,
    applications: ApplicationCache,
    eras: Eras,
}

#[derive(Default)]
struct Entries {
    /// Everything in `found` was loaded after this was read.
    version: String,
    found: HashMap<Lookup, Proven>,
}

impl Cache {
    /// The outer error is the connection's, and the inner one a row's.
    pub(super) fn find(
        &self,
        connection: &mut Connection,
        backends: &mut HashSet<i32>,
        lookups: &[Lookup],
        slugs: &[Slug],
    ) -> Stored<Stored<Findings>> {
        let version = version::read(connection, backends, &self.eras)?;
        let credentials = self.credentials(connection, &version, lookups).map_err(store_error)?;
        let applications =
            self.applications.find(connection, &version, slugs).map_err(store_error)?;
        Ok(credentials
            .and_then(|credentials| Ok(Findings { credentials, applications: applications? })))
    }

    fn credentials(
        &self,
        connection: &mut Connection,
        version: &String,
        lookups: &[Lookup],
    ) -> QueryResult<Stored<Vec<Proven>>> {
        let mut answers = self.recall(version, lookups);
        let missing: Vec<_> =
            (0..lookups.len()).filter(|index| answers[*index].found == Found::Nothing).collect();
        // SQLite is quickest with one prepared statement per look-up, PostgreSQL with one trip for all.
        let per_query =
            if matches!(connection, Connection::Sqlite(_)) { 1 } else { lookups.len().max(1) };
        for indexes in missing.chunks(per_query) {
            let wanted: Vec<_> = indexes.iter().map(|index| lookups[*index].clone()).collect();
            match Rows::load(connection, &wanted)?.answer(&wanted) {
                Ok(found) => {
                    self.remember(version, wanted, &found);
                    indexes.iter().zip(found).for_each(|(index, found)| answers[*index] = found);
                }
                Err(unreadable) => return Ok(Err(unreadable)),
            }
        }
        Ok(Ok(answers))
    }

    /// [`Found::Nothing`] stands for what is not in the cache.
    fn recall(&self, version: &String, lookups: &[Lookup]) -> Vec<Proven> {
        let mut entries = self.credentials.lock();
        if entries.version != *version || entries.found.len() >= CAPACITY {
            entries.version.clone_from(version);
            entries.found.clear();
        }
        lookups
            .iter()
            .map(|lookup| entries.found.get(lookup).cloned().unwrap_or(Found::Nothing.into()))
            .collect()
    }

    /// Misses are not kept, so made-up keys cannot push real ones out.
    fn remember(&self, version: &str, lookups: Vec<Lookup>, found: &[Proven]) {
        let mut entries = self.credentials.lock();
        // Another thread may have seen a later version meanwhile, for which these are too old.
        if entries.version == version {
            let loaded = lookups.into_iter().zip(found.iter().cloned());
            entries
                .found
                .extend(loaded.filter(|(_, answer)| matches!(answer.found, Found::Holder(_))));
        }
    }
}
