//! Recording what happened, in the transaction in which it happened.

use crate::model::Result;
use crate::model::audit::AuditEntry;
use crate::model::events::{Actor, Event};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

impl Doorward {
    /// The one way from an event to all that is kept of it.
    pub(crate) fn record<'a>(
        &self,
        tx: &dyn Records,
        actor: impl Into<Actor<'a>>,
        event: Event,
    ) -> Result<()> {
        if let Some((store, visits)) = tx.visits().zip(event.casts_doubt_on()) {
            store.mark(visits)?;
        }
        let head = tx.chain().state()?.head;
        let mut entry = AuditEntry::of(&event, actor.into(), self.new_id()?, self.now(), &head);
        entry.mac = self.ports.vault.mac(&entry.signed_bytes());
        Ok(tx.audit().insert(&entry)?)
    }
}
