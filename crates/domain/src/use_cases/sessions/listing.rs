//! Seeing and ending sessions.

use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::events::Event;
use crate::model::roles::Permission;
use crate::model::sessions::Session;
use crate::model::{Error, Page, Resource, Result, Window};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;
use crate::use_cases::accounts::directory::{find_account, sum_over_accounts};
use crate::use_cases::accounts::saving::lock_for_change;

impl Doorward {
    pub fn sessions(
        &self,
        caller: &Caller,
        owner: &Target,
        window: Window,
    ) -> Result<Page<Session>> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersRead)?;
            self.read(|db| {
                Ok(db.sessions().list(find_account(db, &owner)?.id, self.now(), window)?)
            })
        })
    }

    pub fn log_out(&self, caller: &Caller) -> Result<()> {
        self.acting_on(caller, &Target::Own, || {
            let session = caller.require_any_session()?;
            let account = caller.own_account()?;
            self.write(|tx| {
                tx.sessions().delete(account.id, session.id)?;
                self.record(tx, caller, Event::SignedOut { account, session: session.id })
            })
        })
    }

    pub fn end_session(&self, caller: &Caller, owner: &Target, id: Uuid) -> Result<()> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersWrite)?;
            self.write(|tx| {
                let owner = lock_to_sign_out(self, tx, caller, &owner)?;
                if !tx.sessions().delete(owner.id, id)? {
                    return Err(Error::NotFound(Resource::Session));
                }
                self.record(tx, caller, Event::SessionEnded { owner: &owner, session: id })
            })
        })
    }

    /// Ends them all, the caller's own included. Returns how many there were.
    pub fn end_all_sessions(&self, caller: &Caller, owner: &Target) -> Result<usize> {
        self.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersWrite)?;
            self.write(|tx| {
                let owner = lock_to_sign_out(self, tx, caller, &owner)?;
                let ended = end_sessions_of(tx, &owner)?;
                self.record(tx, caller, Event::SessionsEnded { owner: &owner, count: ended })?;
                Ok(ended)
            })
        })
    }

    /// For the operator, after a breach. Returns how many sessions there were.
    pub fn end_everyones_sessions(&self) -> Result<usize> {
        self.write(|tx| {
            let ended = sum_over_accounts(tx, |account| end_sessions_of(tx, account))?;
            self.record(tx, &Caller::operator(), Event::EveryonesSessionsEnded { count: ended })?;
            Ok(ended)
        })
    }
}

/// Someone who has stolen one session must not sign the owner out of the others. An admin's way of
/// shutting someone out stays quick.
fn lock_to_sign_out(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    owner: &AccountRef,
) -> Result<Account> {
    let owner = lock_for_change(tx, caller, owner)?;
    if caller.is(&owner) {
        require_recent_proof(doorward, caller, Some(&owner))?;
    }
    Ok(owner)
}

/// An intruder may have made reset links for others, also with a key.
fn end_sessions_of(tx: &dyn Records, owner: &Account) -> Result<usize> {
    if owner.may_alter_others() {
        tx.links().delete_issued_by(owner.id)?;
    }
    Ok(tx.sessions().delete_all(owner.id, None)?)
}
