//! When each session and key was last used, noted without a write per request.

use std::collections::HashMap;
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chrono::TimeDelta;

use super::{Credential, CredentialId};
use crate::model::Timestamp;

/// How stale a stored time may be before a use replaces it.
const RESOLUTION: TimeDelta = TimeDelta::minutes(1);

/// Uses not yet saved. A crash loses a few seconds of them, and nothing depends on that.
#[derive(Default)]
pub(crate) struct Activity(Mutex<HashMap<CredentialId, Timestamp>>);

impl Activity {
    pub(crate) fn note(&self, credential: &Credential, now: Timestamp) {
        let (used, stored) = match credential {
            Credential::Session(session) => {
                (CredentialId::Session(session.id), Some(session.last_seen_at))
            }
            Credential::Key(key) => (CredentialId::Key(key.id), key.last_used_at),
        };
        if stored.is_none_or(|stored| now - stored >= RESOLUTION) {
            self.pending().insert(used, now);
        }
    }

    /// The uses noted since the last call.
    pub(crate) fn take(&self) -> Vec<(CredentialId, Timestamp)> {
        Vec::from_iter(mem::take(&mut *self.pending()))
    }

    fn pending(&self) -> MutexGuard<'_, HashMap<CredentialId, Timestamp>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
