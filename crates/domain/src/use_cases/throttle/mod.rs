//! Defence against guessing and mail floods. The counts are in the database, so they hold across
//! dialects, instances and restarts.

pub(crate) mod contests;
pub(crate) mod guesses;
pub(crate) mod mail_caps;

use crate::model::Result;
use crate::model::rate_limits::RateLimit;
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;

/// The source of a counter that adds up all IP addresses.
const ANYWHERE: &str = "*";

pub(crate) fn charge(
    doorward: &Doorward,
    tx: &dyn Records,
    subject: &str,
    source: &str,
    limit: RateLimit,
) -> Result<()> {
    tx.upkeep().lock(&Lock::Subject(subject.into()))?;
    let now = doorward.now();
    let counter = limit.after_one_more(tx.throttles().get(subject, source, now)?, now)?;
    Ok(tx.throttles().put(subject, source, &counter)?)
}

fn hidden_subject(doorward: &Doorward, kind: &str, text: &str) -> String {
    format!("{kind}/{}", doorward.ports.vault.mac(format!("throttle/{kind}/{text}").as_bytes()))
}
