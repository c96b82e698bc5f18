use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::access::{CredentialId, Denial};

const REPEAT: TimeDelta = TimeDelta::seconds(10);
/// When it is full it starts again, so that too much is recorded and never too little.
const CAPACITY: usize = 10_000;

/// One refused page is many refused requests, and nginx asks twice for each. This keeps their
/// audit entries to one.
#[derive(Default)]
pub(crate) struct RecentDenials(Mutex<HashMap<Occurrence, Timestamp>>);

#[derive(PartialEq, Eq, Hash)]
struct Occurrence {
    credential: Option<CredentialId>,
    application: Uuid,
    /// `None` if it was not for want of a permission.
    permission: Option<String>,
}

impl RecentDenials {
    /// Notes a denial, and says whether it is the first of its kind for a while.
    pub(crate) fn is_new(
        &self,
        credential: Option<CredentialId>,
        application: Uuid,
        denial: &Denial,
        now: Timestamp,
    ) -> bool {
        let permission = if let Denial::Lacks(name) = denial { Some(name.clone()) } else { None };
        let occurrence = Occurrence { credential, application, permission };
        let mut noted = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if noted.get(&occurrence).is_some_and(|at| (*at..*at + REPEAT).contains(&now)) {
            return false;
        }
        if noted.len() >= CAPACITY {
            noted.clear();
        }
        noted.insert(occurrence, now);
        true
    }
}
