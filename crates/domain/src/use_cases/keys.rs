//! Making, reading, changing and deleting keys.

use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::events::{Actor, Change, Event};
use crate::model::keys::{ApiKey, KeyChanges, KeySecret, MAX_KEYS, NewKey};
use crate::model::roles::Permission;
use crate::model::{Error, Page, Refusal, Resource, Result, Window};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;
use crate::use_cases::accounts::directory::{find_account, sum_over_accounts};
use crate::use_cases::accounts::saving::lock_for_upkeep;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::ways_in::facts::require_unbound;

impl Doorward {
    pub fn keys(&self, caller: &Caller, owner: &Target, window: Window) -> Result<Page<ApiKey>> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::KeysRead)?;
            self.read(|db| Ok(db.keys().list(find_account(db, &owner)?.id, window)?))
        })
    }

    pub fn key(&self, caller: &Caller, owner: &Target, id: Uuid) -> Result<ApiKey> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::KeysRead)?;
            self.read(|db| find_key(db, &find_account(db, &owner)?, id))
        })
    }

    /// Makes a key for the caller. Nobody makes one for another account: it would let them act,
    /// and be audited, as that account.
    pub fn create_key(&self, caller: &Caller, new: NewKey) -> Result<(ApiKey, KeySecret)> {
        edit_keys(self, caller, &Target::Own, |tx, owner| {
            require_recent_proof(self, caller, Some(owner))?;
            require_unbound(tx, owner)?;
            let key = new.into_key(self.new_id()?, caller, self.now())?;
            if count_keys(tx, owner)? >= MAX_KEYS {
                return Err(Refusal::TooManyKeys.into());
            }
            let secret = KeySecret::from_random(&self.random_text::<32>()?);
            tx.keys().insert(&key, &digest_of(self, secret.expose()))?;
            if let Some(store) = tx.proofs().filter(|_| caller.proofs().are_two_factors_of(owner)) {
                store.keep_for_key(key.id, &caller.proofs())?;
            }
            self.record(tx, caller, Event::KeyCreated { owner, key: &key })?;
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
        edit_keys(self, caller, owner, |tx, owner| {
            changes.require_any()?;
            let before = find_key(tx, owner, id)?;
            let key = changes.applied_to(&before, caller)?;
            if key.active && !before.active {
                require_recent_proof(self, caller, Some(owner))?;
            }
            if key != before {
                tx.keys().update(&key)?;
                let change = Change { before: &before, after: &key };
                self.record(tx, caller, Event::KeyChanged { owner, key: change })?;
            }
            Ok(key)
        })
    }

    pub fn delete_key(&self, caller: &Caller, owner: &Target, id: Uuid) -> Result<()> {
        edit_keys(self, caller, owner, |tx, owner| {
            let key = find_key(tx, owner, id)?;
            tx.keys().delete(id)?;
            self.record(tx, caller, Event::KeyDeleted { owner, key: &key })
        })
    }

    /// Deletes them all, whoever made them. Returns how many there were.
    #[doc(hidden)]
    pub fn delete_all_keys(&self, caller: &Caller, owner: &Target) -> Result<u64> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::KeysWrite)?;
            self.write(|tx| {
                end_keys(self, tx, caller.into(), &lock_for_upkeep(tx, caller, &owner)?)
            })
        })
    }

    /// For the operator, after a breach. Returns how many keys there were.
    #[doc(hidden)]
    pub fn delete_everyones_keys(&self) -> Result<u64> {
        let operator = Caller::operator();
        self.write(|tx| {
            sum_over_accounts(tx, |owner| {
                if count_keys(tx, owner)? == 0 {
                    return Ok(0);
                }
                // Without the lock, a stolen key could make another one meanwhile.
                let owner = tx.accounts().find_locked(&AccountRef::Id(owner.id))?;
                owner.map_or(Ok(0), |owner| end_keys(self, tx, (&operator).into(), &owner))
            })
        })
    }
}

pub(crate) fn end_keys(
    doorward: &Doorward,
    tx: &dyn Records,
    actor: Actor,
    owner: &Account,
) -> Result<u64> {
    let count = count_keys(tx, owner)?;
    tx.keys().delete_all(owner.id)?;
    if count > 0 {
        doorward.record(tx, actor, Event::KeysDeleted { owner, count })?;
    }
    Ok(count)
}

fn count_keys(db: &dyn Records, owner: &Account) -> Result<u64> {
    Ok(db.keys().list(owner.id, Window::page(1, 1))?.total.unwrap_or_default())
}

fn edit_keys<T>(
    doorward: &Doorward,
    caller: &Caller,
    owner: &Target,
    edit: impl FnOnce(&dyn Records, &Account) -> Result<T>,
) -> Result<T> {
    doorward.acting_on(caller, owner, || {
        let owner = caller.authorize(owner, Permission::KeysWrite)?;
        doorward.write(|tx| edit(tx, &lock_for_upkeep(tx, caller, &owner)?))
    })
}

/// Another account's key is as absent as one that never existed.
fn find_key(db: &dyn Records, owner: &Account, id: Uuid) -> Result<ApiKey> {
    db.keys().find(id)?.filter(|key| key.owner == owner.id).ok_or(Error::NotFound(Resource::Key))
}
