//! Keeping what happens over and over from flooding the audit log.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::access::{CredentialId, Denial};

/// When it is full it starts again, so that too much is recorded and never too little.
const CAPACITY: usize = 10_000;

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Occurrence {
    /// One refused page is many refused requests, and nginx asks twice for each.
    Denial {
        credential: Option<CredentialId>,
        application: Uuid,
        /// `None` if it was not for want of a permission.
        permission: Option<String>,
    },
    /// A service may ask for a token before each of its requests. The text is how it was answered.
    ClientRequest(Uuid, String),
}

impl Occurrence {
    pub(crate) fn denial(
        credential: Option<CredentialId>,
        application: Uuid,
        denial: &Denial,
    ) -> Self {
        let permission = if let Denial::Lacks(name) = denial { Some(name.clone()) } else { None };
        Self::Denial { credential, application, permission }
    }

    fn quiet_time(&self) -> TimeDelta {
        match self {
            Self::Denial { .. } => TimeDelta::seconds(10),
            Self::ClientRequest(..) => TimeDelta::minutes(1),
        }
    }
}

#[derive(Default)]
pub(crate) struct Repeats(Mutex<HashMap<Occurrence, Timestamp>>);

impl Repeats {
    /// Notes an occurrence, and says whether it is the first of its kind for a while.
    pub(crate) fn is_new(&self, occurrence: Occurrence, now: Timestamp) -> bool {
        let mut noted = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_recent = |at: &Timestamp| (*at..*at + occurrence.quiet_time()).contains(&now);
        if noted.get(&occurrence).is_some_and(is_recent) {
            return false;
        }
        if noted.len() >= CAPACITY {
            noted.clear();
        }
        noted.insert(occurrence, now);
        true
    }
}
