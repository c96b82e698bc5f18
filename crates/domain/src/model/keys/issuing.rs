//! Which keys a caller may make, and how they may change one.

use uuid::Uuid;

use super::{ApiKey, KeyName, Scopes};
use crate::model::access::{Caller, Denial, Principal};
use crate::model::{FieldRule, Invalid, Problem, Result, Timestamp};

/// Keeps the unpaged list of an account's keys bounded.
pub(crate) const MAX_KEYS: u64 = 1000;

#[derive(Debug)]
pub struct NewKey {
    pub name: KeyName,
    pub scopes: Option<Scopes>,
    /// When a key makes a key, `None` means its own expiry.
    pub expires_at: Option<Timestamp>,
}

#[derive(Debug)]
pub struct KeyChanges {
    pub name: Option<KeyName>,
    pub active: Option<bool>,
}

impl NewKey {
    /// The key that `caller` gets for their own account.
    pub(crate) fn into_key(self, id: Uuid, caller: &Caller, now: Timestamp) -> Result<ApiKey> {
        let key = ApiKey {
            id,
            owner: caller.own_account()?.id,
            name: self.name,
            scopes: self.scopes,
            active: true,
            created_at: now,
            expires_at: self.expires_at.or(caller.key().and_then(|parent| parent.expires_at)),
            last_used_at: None,
        };
        if key.has_expired(now) {
            return Err(FieldRule::PastExpiry.broken().at("expires_at").into());
        }
        require_within_own_key(caller, &key)?;
        Ok(key)
    }
}

impl KeyChanges {
    pub(crate) fn require_any(&self) -> Result<(), Invalid> {
        if self.name.is_none() && self.active.is_none() {
            return Err(Problem::rule("At least one field must be provided for update").at(""));
        }
        Ok(())
    }

    /// Switching one's own key on is as good as making it, so the same limit applies.
    pub(crate) fn applied_to(self, before: &ApiKey, caller: &Caller) -> Result<ApiKey, Denial> {
        let key = ApiKey {
            name: self.name.unwrap_or_else(|| before.name.clone()),
            active: self.active.unwrap_or(before.active),
            ..before.clone()
        };
        let is_own = caller.account().is_some_and(|own| own.id == key.owner);
        if is_own && key.active && !before.active {
            require_within_own_key(caller, &key)?;
        }
        Ok(key)
    }
}

fn require_within_own_key(caller: &Caller, key: &ApiKey) -> Result<(), Denial> {
    match caller.principal() {
        Principal::Key { key: own, .. } if !own.encloses(key) => Err(Denial::BroaderKey),
        Principal::Enrolling { .. } | Principal::Application { .. } | Principal::Client(_) => {
            Err(Denial::SessionRequired)
        }
        Principal::Key { .. } | Principal::Account { .. } | Principal::Operator => Ok(()),
    }
}
