//! Putting mail into the outbox.

use uuid::Uuid;

use crate::model::Result;
use crate::model::accounts::{Account, AccountId, Email};
use crate::model::links::Link;
use crate::model::mail::{MailKind, QueuedMail};
use crate::model::outbox::Delivery;
use crate::model::ways_in::LaterMail;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::throttle::mail_caps::may_mail;

/// Tells the account's owner of a change.
pub(crate) fn notify(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    kind: MailKind,
) -> Result<()> {
    notice_address(doorward, tx, account, kind)?
        .map_or(Ok(()), |to| queue_mail(doorward, tx, account.id, to, kind, None))
}

/// Where a notice may go. Those to an unconfirmed address are capped, since it may be a stranger's.
fn notice_address<'a>(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &'a Account,
    kind: MailKind,
) -> Result<Option<&'a Email>> {
    let Some(to) = &account.email else { return Ok(None) };
    Ok((account.email_confirmed || may_mail(doorward, tx, to, kind)?).then_some(to))
}

pub(crate) fn queue_mail(
    doorward: &Doorward,
    tx: &dyn Records,
    owner: AccountId,
    to: &Email,
    kind: MailKind,
    link: Option<&Link>,
) -> Result<()> {
    enqueue(doorward, tx, owner, to, kind, link.map(|link| link.id)).map(drop)
}

/// Like [`notify`], for a change to the ways in.
pub(crate) fn notify_later(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    kind: LaterMail,
) -> Result<()> {
    notice_address(doorward, tx, account, kind.nearest_kind())?
        .map_or(Ok(()), |to| queue_later_mail(doorward, tx, account.id, to, kind, None))
}

/// With a `ceremony`, the mail has its secrets, and is dropped once that is over.
pub(crate) fn queue_later_mail(
    doorward: &Doorward,
    tx: &dyn Records,
    owner: AccountId,
    to: &Email,
    kind: LaterMail,
    ceremony: Option<Uuid>,
) -> Result<()> {
    let id = enqueue(doorward, tx, owner, to, kind.nearest_kind(), ceremony)?;
    Ok(tx.mail_records().map_or(Ok(()), |records| records.keep_kind(id, kind))?)
}

fn enqueue(
    doorward: &Doorward,
    tx: &dyn Records,
    owner: AccountId,
    to: &Email,
    kind: MailKind,
    link: Option<Uuid>,
) -> Result<Uuid> {
    let mail =
        QueuedMail::new(doorward.new_id()?, kind, to.clone(), link, Delivery::new(doorward.now()));
    tx.mail().insert(&mail)?;
    tx.mail_records().map_or(Ok(()), |records| records.keep_owner(mail.id, owner))?;
    Ok(mail.id)
}
