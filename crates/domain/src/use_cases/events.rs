//! Recording what happened, in the transaction in which it happened.

use serde_json::Value;

use crate::model::Result;
use crate::model::access::{Caller, Dialect, Origin};
use crate::model::accounts::Account;
use crate::model::audit::{AuditEntry, text_of};
use crate::model::events::Event;
use crate::model::secrets::Mac;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

impl Doorward {
    pub(crate) fn record_by(&self, tx: &dyn Records, caller: &Caller, event: Event) -> Result<()> {
        let event = match caller.key() {
            Some(key) => event.with("api_key_id", key.id.to_string()),
            None => event,
        };
        self.record(tx, caller.origin(), caller.account(), event)
    }

    pub(crate) fn record(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        actor: Option<&Account>,
        event: Event,
    ) -> Result<()> {
        let mut event = event.with("via", origin.dialect.map_or("cli", Dialect::name));
        if let Some(actor) = actor {
            event = event.with("actor", actor.label());
        }
        let head = tx.chain().state()?.head;
        let mut entry = AuditEntry {
            sequence: 0,
            id: self.new_id()?.to_string(),
            at: self.now(),
            action: event.action.name().into(),
            actor: actor.and_then(|actor| text_of(actor.uuid)),
            subject: event.subject.and_then(text_of),
            resource: event.resource.name().into(),
            resource_id: event.resource_id,
            address: origin.address.map(|address| address.to_string()),
            user_agent: origin.user_agent(),
            details: Value::Object(event.details).to_string(),
            witness: (head.position > 0).then(|| head.to_string()),
            mac: Mac::from_stored(String::new()),
        };
        entry.mac = self.ports.vault.mac(&entry.signed_bytes());
        Ok(tx.audit().insert(&entry)?)
    }
}
