//! Putting mail into the outbox.

use crate::model::Result;
use crate::model::accounts::{Account, AccountId, Email};
use crate::model::links::Link;
use crate::model::mail::{MailKind, QueuedMail};
use crate::model::outbox::Delivery;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::throttle::mail_caps::may_mail;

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
            queue_mail(doorward, tx, account.id, to, kind, None)
        }
        _ => Ok(()),
    }
}

pub(crate) fn queue_mail(
    doorward: &Doorward,
    tx: &dyn Records,
    owner: AccountId,
    to: &Email,
    kind: MailKind,
    link: Option<&Link>,
) -> Result<()> {
    let link = link.map(|link| link.id);
    let mail =
        QueuedMail::new(doorward.new_id()?, kind, to.clone(), link, Delivery::new(doorward.now()));
    tx.mail().insert(&mail)?;
    Ok(tx.mail_records().map_or(Ok(()), |records| records.keep_owner(mail.id, owner))?)
}
