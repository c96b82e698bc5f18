//! Putting mail into the outbox.

use crate::model::Result;
use crate::model::accounts::{Account, Email};
use crate::model::links::Link;
use crate::model::mail::{MailKind, MailStatus, QueuedMail};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::throttle::may_mail;

/// Tells the account's owner of a change. Notices to an unconfirmed address are capped, since
/// it may be a stranger's.
pub(crate) fn notify(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    kind: MailKind,
) -> Result<()> {
    match &account.email {
        Some(to) if account.email_confirmed || may_mail(doorward, tx, to, kind)? => {
            queue_mail(doorward, tx, to, kind, None)
        }
        _ => Ok(()),
    }
}

pub(crate) fn queue_mail(
    doorward: &Doorward,
    tx: &dyn Records,
    to: &Email,
    kind: MailKind,
    link: Option<&Link>,
) -> Result<()> {
    let now = doorward.now();
    Ok(tx.mail().insert(&QueuedMail {
        id: doorward.new_id()?,
        kind,
        to: to.clone(),
        link: link.map(|link| link.id),
        status: MailStatus::Queued,
        attempts: 0,
        last_error: None,
        queued_at: now,
        due_at: now,
    })?)
}
