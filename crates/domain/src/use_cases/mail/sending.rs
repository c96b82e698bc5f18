//! Sending the mail that waits, and showing it to admins.

use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::AccountRef;
use crate::model::events::Event;
use crate::model::mail::{Letter, QueuedMail};
use crate::model::outbox::{DeliveryStatus, Sending};
use crate::model::roles::Permission;
use crate::model::{Error, Page, Resource, Result, Window};
use crate::ports::mail::Mailer;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::confirm_caller;
use crate::use_cases::links::issuing::sign_link;

impl Doorward {
    /// Makes one attempt, and returns the state for [`Doorward::finish_mail`] to save.
    pub fn send_mail(&self, mailer: &dyn Mailer, claimed: &QueuedMail) -> Result<QueuedMail> {
        let sending = match compose(self, claimed)? {
            Some(letter) => mailer.send(&letter).map_or_else(Sending::Failed, |()| Sending::Sent),
            None => Sending::Cancelled,
        };
        Ok(self.outbox().attempted(claimed, sending))
    }

    pub fn mail_queue(
        &self,
        caller: &Caller,
        status: Option<DeliveryStatus>,
        window: Window,
    ) -> Result<Page<QueuedMail>> {
        self.require(caller, Permission::UsersRead)?;
        self.read(|db| Ok(db.mail().list(status, window)?))
    }

    /// Queues a failed mail again.
    pub fn retry_mail(&self, caller: &Caller, id: Uuid) -> Result<()> {
        self.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            self.write(|tx| {
                confirm_caller(tx, caller)?;
                retry(self, tx, caller, id)?.then_some(()).ok_or(Error::NotFound(Resource::Mail))
            })
        })
    }
}

/// Returns whether there was a failed mail with this id.
pub(super) fn retry(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    id: Uuid,
) -> Result<bool> {
    let is_queued = doorward.outbox::<QueuedMail>().retry(tx, id)?;
    if is_queued {
        doorward.record(tx, caller, Event::MailRetried(id))?;
    }
    Ok(is_queued)
}

/// `None` if the mail's link is gone.
fn compose(doorward: &Doorward, mail: &QueuedMail) -> Result<Option<Letter>> {
    let letter = |token| Letter {
        id: mail.id,
        kind: mail.kind,
        to: mail.to.clone(),
        token,
        date: doorward.now(),
    };
    let Some(link) = mail.link else { return Ok(Some(letter(None))) };
    doorward.read(|db| {
        let Some(link) = db.links().find(link)? else { return Ok(None) };
        let Some(account) = db.accounts().find(&AccountRef::Id(link.account))? else {
            return Ok(None);
        };
        Ok(Some(letter(Some(sign_link(doorward, &link, &account)?))))
    })
}
