//! Bans that end by themselves, which only an import brings.
//!
//! Until it is lifted, such a ban is one like any other, so no check of a credential needs to know
//! of its end. Its holder's next login lifts it, or else the next purge.

use super::history::ban_end;
use super::saving::save_account;
use crate::model::access::{Caller, Origin};
use crate::model::accounts::{Account, AccountId, AccountRef};
use crate::model::events::{Actor, Event};
use crate::model::roles::Permission;
use crate::model::{Result, Timestamp};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;

const BATCH: u32 = 100;

pub struct TimedBans<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn timed_bans(&self) -> TimedBans<'_> {
        TimedBans { doorward: self }
    }
}

impl TimedBans<'_> {
    /// `None` unless the account is banned, and not for good.
    pub fn end_of(&self, caller: &Caller, account: &Account) -> Result<Option<Timestamp>> {
        self.doorward.require(caller, Permission::UsersRead)?;
        self.doorward.read(|db| ban_end(db, account))
    }
}

pub(crate) fn lift_ended_bans(doorward: &Doorward) -> Result<()> {
    loop {
        let ended = doorward.read(|db| {
            let store = db.history();
            Ok(store.map_or(Ok(Vec::new()), |store| store.bans_ended(doorward.now(), BATCH))?)
        })?;
        if ended.is_empty() {
            return Ok(());
        }
        ended.into_iter().try_for_each(|account| lift(doorward, account))?;
    }
}

pub(crate) fn lift_ban_if_ended(doorward: &Doorward, account: &Account) -> Result<()> {
    if account.disabled && doorward.read(|db| has_ended(doorward, db, account))? {
        lift(doorward, account.id)?;
    }
    Ok(())
}

fn lift(doorward: &Doorward, id: AccountId) -> Result<()> {
    doorward.write(|tx| {
        tx.upkeep().lock(&Lock::Governance)?;
        let Some(before) = tx.accounts().find_locked(&AccountRef::Id(id))? else { return Ok(()) };
        if has_ended(doorward, tx, &before)? {
            let mut account = Account { disabled: false, ..before.clone() };
            save_account(doorward, tx, &before, &mut account, None)?;
            doorward.record(tx, Actor::Stranger(&Origin::default()), Event::BanEnded(&account))?;
        }
        Ok(())
    })
}

fn has_ended(doorward: &Doorward, db: &dyn Records, account: &Account) -> Result<bool> {
    Ok(ban_end(db, account)?.is_some_and(|end| end <= doorward.now()))
}
