//! The applications that gates ask about, kept as fresh as the credentials beside them.

use std::collections::HashMap;
use std::sync::Arc;

use diesel::QueryResult;
use doorward_domain::internal::{Application, MAX_APPLICATIONS, Slug};
use doorward_domain::storage::Stored;
use parking_lot::Mutex;

use crate::applications::ApplicationRow;
use crate::connection::Connection;

#[derive(Default)]
pub(super) struct ApplicationCache(Mutex<HashMap<Slug, Entry>>);

/// Any commit outdates an entry, though hardly any changes its row. So an outdated entry is kept,
/// and its rules are parsed again only if the row differs.
struct Entry {
    /// The row was loaded after this was read.
    version: String,
    row: ApplicationRow,
    application: Arc<Application>,
}

impl ApplicationCache {
    /// The outer error is the connection's, and the inner one a row's.
    pub(super) fn find(
        &self,
        connection: &mut Connection,
        version: &str,
        slugs: &[Slug],
    ) -> QueryResult<Stored<Vec<Option<Arc<Application>>>>> {
        let mut answers = Vec::with_capacity(slugs.len());
        for slug in slugs {
            let answer = match self.recall(version, slug) {
                Some(application) => Ok(Some(application)),
                None => self.remember(version, slug, ApplicationRow::by_slug(connection, slug)?),
            };
            match answer {
                Ok(answer) => answers.push(answer),
                Err(unreadable) => return Ok(Err(unreadable)),
            }
        }
        Ok(Ok(answers))
    }

    fn recall(&self, version: &str, slug: &Slug) -> Option<Arc<Application>> {
        let entries = self.0.lock();
        let current = entries.get(slug).filter(|entry| entry.version == version);
        current.map(|entry| entry.application.clone())
    }

    fn remember(
        &self,
        version: &str,
        slug: &Slug,
        row: Option<ApplicationRow>,
    ) -> Stored<Option<Arc<Application>>> {
        let mut entries = self.0.lock();
        let earlier = entries.remove(slug);
        let Some(row) = row else { return Ok(None) };
        let application = match earlier {
            Some(earlier) if earlier.row == row => earlier.application,
            _ => Arc::new(row.to_application()?),
        };
        // Only slugs that are no longer in use can fill it.
        if entries.len() >= MAX_APPLICATIONS {
            entries.clear();
        }
        let entry = Entry { version: version.into(), row, application: application.clone() };
        entries.insert(slug.clone(), entry);
        Ok(Some(application))
    }
}
