//! The mail that has not arrived, taken as a whole.

use crate::model::access::Caller;
use crate::model::outbox::{Backlog, DeliveryStatus};
use crate::model::roles::Permission;
use crate::model::{Result, Window};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::confirm_caller;
use crate::use_cases::mail::sending::retry;

pub struct MailBacklog<'a> {
    pub(super) doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn mail_backlog(&self) -> MailBacklog<'_> {
        MailBacklog { doorward: self }
    }
}

impl MailBacklog<'_> {
    /// So that one request holds the database only briefly.
    pub const MOST_RETRIES: u32 = 500;

    pub fn measure(&self, caller: &Caller) -> Result<Backlog> {
        self.doorward.require(caller, Permission::UsersRead)?;
        self.doorward.read(|db| {
            Ok(db.mail_records().map(|records| records.backlog()).transpose()?.unwrap_or_default())
        })
    }

    /// Queues the newest [`Self::MOST_RETRIES`] failed mails again, and returns how many that was.
    pub fn retry_failed(&self, caller: &Caller) -> Result<u32> {
        Ok(self.retry_batch(caller, None)?.0)
    }

    /// Like [`Self::retry_failed`], batch after batch. No mail is queued twice, though it fails again.
    pub fn retry_every_failed(&self, caller: &Caller) -> Result<u32> {
        let (mut retried, mut next) = self.retry_batch(caller, None)?;
        while next.is_some() {
            let (more, after) = self.retry_batch(caller, next)?;
            (retried, next) = (retried + more, after);
        }
        Ok(retried)
    }

    /// Returns how many were queued, and the cursor of the next batch.
    fn retry_batch(&self, caller: &Caller, after: Option<i64>) -> Result<(u32, Option<i64>)> {
        let doorward = self.doorward;
        doorward.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            doorward.write(|tx| {
                confirm_caller(tx, caller)?;
                let window = Window::batch(after, Self::MOST_RETRIES);
                let failed = tx.mail().list(Some(DeliveryStatus::Failed), window)?;
                let mut retried = 0;
                for mail in failed.items {
                    retried += u32::from(retry(doorward, tx, caller, mail.id)?);
                }
                Ok((retried, failed.next))
            })
        })
    }
}
