//! Removing a way in, which also signs out whoever else came by it.

use uuid::Uuid;

use super::Ways;
use super::facts::needed;
use super::guarding::require_owner;
use super::listing::ways_of;
use crate::model::Result;
use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::events::WayInEvent;
use crate::model::roles::Permission;
use crate::model::sign_in::Method;
use crate::model::ways_in::{LaterMail, Tried, WayIn, WayInRefusal, WaysIn};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;
use crate::use_cases::accounts::saving::{lock_for_change, save_account, save_change};
use crate::use_cases::applications::groups::require_right_to_become;
use crate::use_cases::mail::queueing::notify_later;
use crate::use_cases::second_factor::codes::forget_factor;
use crate::use_cases::sessions::opening::keep_proofs;

impl Ways<'_> {
    /// An admin may also remove someone's last one, after which they need a reset.
    pub fn remove(&self, caller: &Caller, owner: &Target, way: WayIn) -> Tried<()> {
        let doorward = self.doorward;
        doorward.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersWrite)?;
            doorward.write(|tx| {
                let owner = lock_for_change(tx, caller, &owner)?;
                let ways = ways_of(doorward, tx, &owner)?;
                if !ways.has(way) {
                    return Ok(Err(WayInRefusal::NotFound));
                }
                if caller.is(&owner) {
                    require_owner(doorward, tx, caller, &owner)?;
                    if !ways.can_spare(way) {
                        return Ok(Err(WayInRefusal::LastWayIn));
                    }
                } else {
                    require_recent_proof(doorward, caller, Some(&owner))?;
                    require_right_to_become(tx, caller, &owner)?;
                }
                let removal = Removal { doorward, tx, caller, owner: &owner, ways: &ways };
                match way {
                    WayIn::Password => removal.of_password(),
                    WayIn::Passkey(id) => removal.of_passkey(id),
                    WayIn::Identity(id) => removal.of_identity(id),
                }
                .map(Ok)
            })
        })
    }

    /// Frees an account from the identity provider that made it, so that it may get other ways in.
    pub fn release(&self, caller: &Caller, account: &AccountRef) -> Result<()> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &account.clone().into(), || {
            caller.require_admin()?;
            doorward.write(|tx| {
                let owner = lock_for_change(tx, caller, account)?;
                require_recent_proof(doorward, caller, Some(&owner))?;
                let history = needed(tx.history())?;
                if history.maker(owner.id)?.is_none() {
                    return Ok(());
                }
                history.keep_maker(owner.id, None)?;
                doorward.record(tx, caller, WayInEvent::Released(&owner).into())
            })
        })
    }
}

struct Removal<'a> {
    doorward: &'a Doorward,
    tx: &'a dyn Records,
    caller: &'a Caller,
    owner: &'a Account,
    /// As they were before.
    ways: &'a WaysIn,
}

impl Removal<'_> {
    fn of_password(&self) -> Result<()> {
        let mut account = Account { must_change_password: false, ..self.owner.clone() };
        account.end_password();
        let spared = self.caller.session().map(|session| session.id);
        save_account(self.doorward, self.tx, self.owner, &mut account, spared)?;
        self.tell(WayInEvent::PasswordRemoved(&account), LaterMail::PasswordRemoved)
    }

    /// With the last one go the recovery codes and two-factor login, unless an authenticator app remains.
    fn of_passkey(&self, id: Uuid) -> Result<()> {
        let Self { doorward, tx, caller, owner, ways } = *self;
        let is_last = ways.passkeys.len() == 1;
        let is_last_factor = is_last && !ways.has_authenticator;
        needed(tx.passkeys())?.delete(id)?;
        let recovery = is_last_factor.then_some(Method::RecoveryCode);
        self.withdraw(
            &Vec::from_iter(Method::BY_PASSKEY.iter().copied().chain(recovery)),
            is_last,
        )?;
        self.tell(WayInEvent::PasskeyRemoved(owner, id), LaterMail::PasskeyRemoved)?;
        if is_last_factor {
            let mut account = owner.clone();
            forget_factor(tx, &mut account)?;
            save_change(doorward, tx, caller, owner, account)?;
        }
        Ok(())
    }

    fn of_identity(&self, id: Uuid) -> Result<()> {
        needed(self.tx.identities())?.delete(id)?;
        self.withdraw(Method::BY_UPSTREAM, self.ways.identities.len() == 1)?;
        let mut removed = self.ways.identities.iter().filter(|linked| linked.identity.id == id);
        removed.try_for_each(|linked| {
            let event = WayInEvent::Unlinked { owner: self.owner, provider: &linked.provider_slug };
            self.tell(event, LaterMail::IdentityUnlinked)
        })
    }

    /// A proof does not say which passkey or provider it was by, so all of its kind end. The owner's
    /// present session stays, unless it rested on the last of that kind alone.
    fn withdraw(&self, methods: &[Method], is_last: bool) -> Result<()> {
        let own = self.caller.session().filter(|_| self.caller.is(self.owner));
        let left = self.caller.sign_in_proofs().without(methods);
        let spared = own.filter(|_| !is_last || left.has_first_factor());
        needed(self.tx.proofs())?.withdraw(self.owner.id, methods, spared.map(|it| it.id))?;
        spared.filter(|_| is_last).map_or(Ok(()), |session| keep_proofs(self.tx, session, &left))
    }

    fn tell(&self, event: WayInEvent, mail: LaterMail) -> Result<()> {
        notify_later(self.doorward, self.tx, self.owner, mail)?;
        self.doorward.record(self.tx, self.caller, event.into())
    }
}
