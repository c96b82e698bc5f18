use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::invitations::Invitation;
use crate::model::mail::QueuedMail;
use crate::model::outbox::Message;
use crate::model::provider::LogoutNotice;
use crate::ports::Stored;
use crate::ports::provider::Recipients;
use crate::ports::storage::Records;

/// Leads the outbox to the store in which one kind of message waits.
pub trait Queued: Message {
    fn find(db: &dyn Records, id: Uuid) -> Stored<Option<Self>>;
    /// Of the queued messages that are due and were tried least, the one that has been due longest.
    fn next_due(db: &dyn Records, now: Timestamp) -> Stored<Option<Self>>;
    /// Saves `new` only if the stored status and attempts are still those of `old`, and says so.
    fn replace(tx: &dyn Records, old: &Self, new: &Self) -> Stored<bool>;
}

impl Queued for QueuedMail {
    fn find(db: &dyn Records, id: Uuid) -> Stored<Option<Self>> {
        db.mail().find(id)
    }

    fn next_due(db: &dyn Records, now: Timestamp) -> Stored<Option<Self>> {
        db.mail().next_due(now)
    }

    fn replace(tx: &dyn Records, old: &Self, new: &Self) -> Stored<bool> {
        tx.mail().replace(old, new)
    }
}

impl Queued for Invitation {
    fn find(db: &dyn Records, id: Uuid) -> Stored<Option<Self>> {
        db.invitations().map_or(Ok(None), |store| store.find(id))
    }

    fn next_due(db: &dyn Records, now: Timestamp) -> Stored<Option<Self>> {
        db.invitations().map_or(Ok(None), |store| store.next_due(now))
    }

    fn replace(tx: &dyn Records, old: &Self, new: &Self) -> Stored<bool> {
        tx.invitations().map_or(Ok(false), |store| store.replace_delivery(old, new))
    }
}

impl Queued for LogoutNotice {
    fn find(db: &dyn Records, id: Uuid) -> Stored<Option<Self>> {
        db.notices().map_or(Ok(None), |store| store.find(id))
    }

    fn next_due(db: &dyn Records, now: Timestamp) -> Stored<Option<Self>> {
        db.notices().map_or(Ok(None), |store| store.next_due(&Recipients::AllBut(Vec::new()), now))
    }

    fn replace(tx: &dyn Records, old: &Self, new: &Self) -> Stored<bool> {
        tx.notices().map_or(Ok(false), |store| store.replace(old, new))
    }
}
