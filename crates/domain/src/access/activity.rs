//! When each session and key was last used, recorded without a write per request.

use std::collections::HashMap;
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chrono::TimeDelta;
use uuid::Uuid;

use super::Credential;
use crate::{Doorward, Result, Timestamp};

/// How stale a stored time may be before a use replaces it.
const RESOLUTION: TimeDelta = TimeDelta::minutes(1);
/// Keeps each transaction short, so that requests which write are not held up.
const BATCH: usize = 500;

/// Uses not yet saved. A crash loses a few seconds of them, and nothing depends on that.
#[derive(Default)]
pub(crate) struct Activity(Mutex<HashMap<Used, Timestamp>>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Used {
    Session(Uuid),
    Key(Uuid),
}

impl Activity {
    pub(crate) fn note(&self, credential: &Credential, now: Timestamp) {
        let (used, stored) = match credential {
            Credential::Session(session) => (Used::Session(session.id), Some(session.last_seen_at)),
            Credential::Key(key) => (Used::Key(key.id), key.last_used_at),
        };
        if stored.is_none_or(|stored| now - stored >= RESOLUTION) {
            self.pending().insert(used, now);
        }
    }

    fn pending(&self) -> MutexGuard<'_, HashMap<Used, Timestamp>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Doorward {
    /// Saves the uses noted since the last call.
    pub fn save_activity(&self) -> Result<()> {
        let uses = Vec::from_iter(mem::take(&mut *self.activity.pending()));
        for batch in uses.chunks(BATCH) {
            let (mut sessions, mut keys) = (Vec::new(), Vec::new());
            for (used, _) in batch {
                match used {
                    Used::Session(id) => sessions.push(*id),
                    Used::Key(id) => keys.push(*id),
                }
            }
            let at = batch.iter().map(|(_, at)| *at).max().unwrap_or_default();
            self.write(|tx| {
                tx.sessions().touch(&sessions, at)?;
                Ok(tx.keys().touch(&keys, at)?)
            })?;
        }
        Ok(())
    }
}
