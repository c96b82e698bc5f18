//! Writing entries.

use serde_json::{Map, Value};
use uuid::Uuid;

use super::entry::text_of;
use super::{Action, AuditEntry, ResourceKind};
use crate::access::{Caller, Denial, Dialect, Origin};
use crate::accounts::Account;
use crate::keys::ApiKey;
use crate::roles::Role;
use crate::secrets::Mac;
use crate::storage::Records;
use crate::{Doorward, Result};

/// What happened and to what. Details name the fields that changed, never their values.
pub(crate) struct Event {
    action: Action,
    subject: Option<Uuid>,
    resource: ResourceKind,
    resource_id: Option<String>,
    details: Map<String, Value>,
}

impl Event {
    pub(crate) fn about_system(action: Action) -> Self {
        Self {
            action,
            subject: None,
            resource: ResourceKind::System,
            resource_id: None,
            details: Map::new(),
        }
    }

    /// The account's name is kept, so that the entry still means something once it is deleted.
    pub(crate) fn about(account: &Account, action: Action) -> Self {
        let (subject, resource_id) = (Some(account.uuid), text_of(account.uuid));
        Self { subject, resource_id, ..Self::about_any(None, action) }
            .with("target", account.label())
    }

    /// For a request that may have named no account.
    pub(crate) fn about_any(account: Option<&Account>, action: Action) -> Self {
        match account {
            Some(account) => Self::about(account, action),
            None => Self { resource: ResourceKind::User, ..Self::about_system(action) },
        }
    }

    pub(crate) fn change(before: &Account, account: &Account, action: Action) -> Self {
        let event =
            Self::about(account, action).with("fields", account.fields_changed_from(before));
        if account.roles == before.roles {
            event
        } else {
            event.with("roles", account.role_names())
        }
    }

    pub(crate) fn about_session(owner: &Account, session: Uuid, action: Action) -> Self {
        Self {
            resource: ResourceKind::Session,
            resource_id: text_of(session),
            ..Self::about(owner, action)
        }
    }

    pub(crate) fn about_key(owner: &Account, key: &ApiKey, action: Action) -> Self {
        Self {
            resource: ResourceKind::ApiKey,
            resource_id: text_of(key.id),
            ..Self::about(owner, action)
        }
    }

    pub(crate) fn about_role(role: &Role, action: Action) -> Self {
        let resource_id = Some(role.id.0.to_string());
        Self { resource: ResourceKind::Role, resource_id, ..Self::about_system(action) }
            .with("target", role.name.as_str())
            .with("permissions", Vec::from_iter(role.permissions.iter().map(|name| name.as_str())))
    }

    pub(crate) fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.details.insert(name.into(), value.into());
        self
    }
}

impl Doorward {
    pub fn record_denial(&self, caller: &Caller, denial: &Denial) -> Result<()> {
        let event = Event::about_any(caller.account(), Action::AccessDenied);
        let event = event.with("reason", denial.code());
        let event = match denial {
            Denial::Lacks(permission) => event.with("permission", permission.as_str()),
            _ => event,
        };
        self.write(|tx| self.record_by(tx, caller, event))
    }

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
