//! Taking turns at the messages that wait, so that any instance can send any of them.

use std::marker::PhantomData;

use uuid::Uuid;

use crate::model::outbox::Sending;
use crate::model::{Result, Timestamp};
use crate::ports::outbox::Queued;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

/// The outbox of one kind of message.
pub struct Outbox<'a, M> {
    doorward: &'a Doorward,
    kind: PhantomData<fn() -> M>,
}

impl Doorward {
    #[doc(hidden)]
    pub fn outbox<M: Queued>(&self) -> Outbox<'_, M> {
        Outbox { doorward: self, kind: PhantomData }
    }
}

impl<M: Queued> Outbox<'_, M> {
    /// Takes the next message that is due, for this instance alone to send.
    pub fn claim(&self) -> Result<Option<M>> {
        self.claim_among(|db, now| Ok(M::next_due(db, now)?))
    }

    pub(crate) fn claim_among(
        &self,
        next_due: impl Fn(&dyn Records, Timestamp) -> Result<Option<M>>,
    ) -> Result<Option<M>> {
        let doorward = self.doorward;
        while let Some(due) = doorward.read(|db| next_due(db, doorward.now()))? {
            let claimed = due.with_delivery(due.delivery().claimed(doorward.now()));
            if self.replace(&due, &claimed)? {
                return Ok(Some(claimed));
            }
        }
        Ok(None)
    }

    /// Call well within every [`CLAIM`](crate::model::outbox::CLAIM) while sending.
    pub fn renew(&self, claimed: &M) -> Result<()> {
        let renewed = claimed.with_delivery(claimed.delivery().renewed(self.doorward.now()));
        self.replace(claimed, &renewed).map(drop)
    }

    /// Saves how the attempt ended, unless the claim has lapsed and another instance has taken over.
    pub fn finish(&self, claimed: &M, attempted: &M) -> Result<()> {
        self.replace(claimed, attempted).map(drop)
    }

    /// The message as [`Outbox::finish`] is to save it.
    pub(crate) fn attempted(&self, claimed: &M, sending: Sending) -> M {
        claimed.with_delivery(claimed.delivery().after(sending, &M::SCHEDULE, self.doorward.now()))
    }

    /// Queues a failed message again, and returns whether there was one with this id.
    pub(crate) fn retry(&self, tx: &dyn Records, id: Uuid) -> Result<bool> {
        let Some(message) = M::find(tx, id)? else { return Ok(false) };
        let Some(queued) = message.delivery().retried(self.doorward.now()) else {
            return Ok(false);
        };
        Ok(M::replace(tx, &message, &message.with_delivery(queued))?)
    }

    fn replace(&self, old: &M, new: &M) -> Result<bool> {
        self.doorward.write(|tx| Ok(M::replace(tx, old, new)?))
    }
}
