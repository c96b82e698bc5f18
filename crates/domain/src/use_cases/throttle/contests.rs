//! The e-mail addresses that two people have lately claimed.

use chrono::TimeDelta;

use super::{ANYWHERE, hidden_subject};
use crate::model::Result;
use crate::model::accounts::Email;
use crate::model::throttle::Counter;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

const REMEMBER_CONTEST: TimeDelta = TimeDelta::days(30);

pub(crate) fn note_contest(doorward: &Doorward, tx: &dyn Records, email: &Email) -> Result<()> {
    let now = doorward.now();
    let mark = Counter { count: 1, last_at: now, expires_at: now + REMEMBER_CONTEST };
    Ok(tx.throttles().put(&contest_subject(doorward, email), ANYWHERE, &mark)?)
}

pub(crate) fn was_contested(doorward: &Doorward, db: &dyn Records, email: &Email) -> Result<bool> {
    Ok(db.throttles().get(&contest_subject(doorward, email), ANYWHERE, doorward.now())?.is_some())
}

fn contest_subject(doorward: &Doorward, email: &Email) -> String {
    hidden_subject(doorward, "contest", &email.folded())
}
