use serde_json::{Map, Value};
use uuid::Uuid;

use crate::model::accounts::Account;
use crate::model::audit::{Action, ResourceKind, text_of};
use crate::model::keys::ApiKey;
use crate::model::roles::Role;

/// What happened and to what. Details name the fields that changed, never their values.
pub(crate) struct Event {
    pub(crate) action: Action,
    pub(crate) subject: Option<Uuid>,
    pub(crate) resource: ResourceKind,
    pub(crate) resource_id: Option<String>,
    pub(crate) details: Map<String, Value>,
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
