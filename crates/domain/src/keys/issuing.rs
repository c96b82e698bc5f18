//! Making, reading, changing and deleting keys.

use uuid::Uuid;

use super::{ApiKey, KeyName, KeySecret, Scopes};
use crate::access::{Caller, Denial, Found, Lookup};
use crate::accounts::{Account, Target};
use crate::audit::{Action, Event};
use crate::roles::Permission;
use crate::storage::Records;
use crate::{Doorward, Error, Page, Problem, Refusal, Resource, Result, Timestamp, Window};

/// Keeps the unpaged list of an account's keys bounded.
const MAX_KEYS: u64 = 1000;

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

impl Doorward {
    pub fn keys(&self, caller: &Caller, owner: &Target, window: Window) -> Result<Page<ApiKey>> {
        self.on_behalf_of(caller, || {
            let owner = caller.authorize(owner, Permission::KeysRead)?;
            self.read(|db| Ok(db.keys().list(self.find_account(db, &owner)?.id, window)?))
        })
    }

    pub fn key(&self, caller: &Caller, owner: &Target, id: Uuid) -> Result<ApiKey> {
        self.on_behalf_of(caller, || {
            let owner = caller.authorize(owner, Permission::KeysRead)?;
            self.read(|db| find_key(db, &self.find_account(db, &owner)?, id))
        })
    }

    /// Makes a key for the caller. Nobody makes one for another account: it would let them act,
    /// and be audited, as that account.
    pub fn create_key(&self, caller: &Caller, new: NewKey) -> Result<(ApiKey, KeySecret)> {
        self.edit_keys(caller, &Target::Own, |tx, owner| {
            let now = self.now();
            let key = ApiKey {
                id: self.new_id()?,
                owner: owner.id,
                name: new.name,
                scopes: new.scopes,
                active: true,
                created_at: now,
                expires_at: new.expires_at.or(caller.key().and_then(|parent| parent.expires_at)),
                last_used_at: None,
            };
            if key.has_expired(now) {
                return Err(Problem::rule("this time must be in the future")
                    .at("expires_at")
                    .into());
            }
            require_within_own_key(caller, &key)?;
            if tx.keys().list(owner.id, Window::page(1, 1))?.total >= Some(MAX_KEYS) {
                return Err(Refusal::TooManyKeys.into());
            }
            let secret = KeySecret::from_random(&self.random_text::<32>()?);
            tx.keys().insert(&key, &self.ports.vault.digest(secret.expose().as_bytes()))?;
            self.record_by(tx, caller, Event::about_key(owner, &key, Action::KeyCreated))?;
            Ok((key, secret))
        })
    }

    pub fn update_key(
        &self,
        caller: &Caller,
        owner: &Target,
        id: Uuid,
        changes: KeyChanges,
    ) -> Result<ApiKey> {
        self.edit_keys(caller, owner, |tx, owner| {
            if changes.name.is_none() && changes.active.is_none() {
                let problem = Problem::rule("At least one field must be provided for update");
                return Err(problem.at("").into());
            }
            let mut key = find_key(tx, owner, id)?;
            let mut fields = Vec::new();
            if let Some(name) = changes.name.filter(|name| *name != key.name) {
                key.name = name;
                fields.push("name");
            }
            if let Some(active) = changes.active.filter(|active| *active != key.active) {
                if active && caller.is(owner) {
                    require_within_own_key(caller, &key)?;
                }
                key.active = active;
                fields.push("is_active");
            }
            if !fields.is_empty() {
                tx.keys().update(&key)?;
                let event = Event::about_key(owner, &key, Action::KeyUpdated);
                self.record_by(tx, caller, event.with("fields", fields))?;
            }
            Ok(key)
        })
    }

    pub fn delete_key(&self, caller: &Caller, owner: &Target, id: Uuid) -> Result<()> {
        self.edit_keys(caller, owner, |tx, owner| {
            let key = find_key(tx, owner, id)?;
            tx.keys().delete(id)?;
            self.record_by(tx, caller, Event::about_key(owner, &key, Action::KeyDeleted))
        })
    }

    /// Looks for `key` under the digest that its old server gave it, and moves it to the native one.
    pub(crate) fn adopt_imported_key(&self, key: &str) -> Result<Found> {
        let Some(legacy) = self.ports.vault.legacy_digest(key.as_bytes()) else {
            return Ok(Found::Nothing);
        };
        let native = self.ports.vault.digest(key.as_bytes());
        // The native digest is tried again, since a parallel request may have just moved the key.
        let lookups = [Lookup::Key(legacy.clone()), Lookup::Key(native.clone())];
        let mut found = self.ports.credentials.find(&lookups)?.into_iter();
        match found.next() {
            Some(holder @ Found::Holder(_)) => {
                self.write(|tx| Ok(tx.keys().replace_digest(&legacy, &native)?))?;
                Ok(holder)
            }
            _ => Ok(found.next().unwrap_or(Found::Nothing)),
        }
    }

    fn edit_keys<T>(
        &self,
        caller: &Caller,
        owner: &Target,
        edit: impl FnOnce(&dyn Records, &Account) -> Result<T>,
    ) -> Result<T> {
        self.on_behalf_of(caller, || {
            let owner = caller.authorize(owner, Permission::KeysWrite)?;
            self.write(|tx| edit(tx, &self.lock_for_change(tx, caller, &owner)?))
        })
    }
}

/// Another account's key is as absent as one that never existed.
fn find_key(db: &dyn Records, owner: &Account, id: Uuid) -> Result<ApiKey> {
    db.keys().find(id)?.filter(|key| key.owner == owner.id).ok_or(Error::NotFound(Resource::Key))
}

fn require_within_own_key(caller: &Caller, key: &ApiKey) -> Result<(), Denial> {
    if caller.key().is_none_or(|own| own.encloses(key)) { Ok(()) } else { Err(Denial::BroaderKey) }
}
