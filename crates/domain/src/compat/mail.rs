//! The outbox, under the names that it had when mail was all that it carried.

use crate::model::Result;
use crate::model::mail::QueuedMail;
use crate::use_cases::Doorward;

impl Doorward {
    /// Takes the next mail that is due, for this instance alone to deliver.
    pub fn claim_mail(&self) -> Result<Option<QueuedMail>> {
        self.outbox().claim()
    }

    /// Call well within every [`CLAIM`](crate::mail::CLAIM) while [`Doorward::send_mail`] runs.
    pub fn renew_mail_claim(&self, claimed: &QueuedMail) -> Result<()> {
        self.outbox().renew(claimed)
    }

    pub fn finish_mail(&self, claimed: &QueuedMail, attempted: &QueuedMail) -> Result<()> {
        self.outbox().finish(claimed, attempted)
    }
}
