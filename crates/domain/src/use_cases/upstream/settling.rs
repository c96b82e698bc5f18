//! Finding, joining or making the account of someone whom a provider has named, and giving it its roles.

use crate::model::access::{Admission, Origin, Requirement};
use crate::model::accounts::{Account, AccountRef, Provenance, Username, loss_of_admin};
use crate::model::events::{Actor, Change, Event, WayInEvent};
use crate::model::roles::{BuiltInRole, RoleChoice};
use crate::model::sign_in::Destination;
use crate::model::upstream::{
    Holder, IdentityProvider, Newcomer, Person, UpstreamIdentity, Welcome, welcome,
};
use crate::model::ways_in::{LaterMail, Tried, WayInRefusal};
use crate::model::{Error, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::{
    has_proved_email, keep_provenance, note_proved_email, provenance_of,
};
use crate::use_cases::accounts::saving::{require_another_admin, save_account};
use crate::use_cases::links::issuing::{keep_destination, mail_verification_link};
use crate::use_cases::links::takeover::shut_others_out;
use crate::use_cases::mail::queueing::notify_later;
use crate::use_cases::second_factor::codes::forget_factor;
use crate::use_cases::ways_in::facts::{bound_to, identities_of, is_guarded, needed};

/// It runs under the governance lock.
pub(super) struct Settling<'a> {
    pub(super) doorward: &'a Doorward,
    pub(super) tx: &'a dyn Records,
    pub(super) origin: &'a Origin,
    pub(super) provider: &'a IdentityProvider,
    pub(super) person: &'a Person,
    pub(super) destination: Option<&'a Destination>,
}

impl Settling<'_> {
    /// Returns the account, locked. A refusal has written nothing.
    pub(super) fn settle(&self) -> Tried<Account> {
        let find = || {
            needed(self.tx.identities())?
                .find(self.provider.id, &self.person.subject)
                .map_err(Error::from)
        };
        let found = match find()? {
            Some(seen) => {
                let account = self.tx.accounts().find_locked(&AccountRef::Uuid(seen.owner))?;
                // It may have been unlinked while the account was locked.
                match account.zip(find()?) {
                    Some((account, identity)) => Ok(self.welcome_back(account, identity)?),
                    None => Err(WayInRefusal::SignInOver),
                }
            }
            None => self.welcome_stranger()?,
        };
        match found {
            Ok(account) => self.give_roles(account).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    fn welcome_back(&self, account: Account, identity: UpstreamIdentity) -> Result<Account> {
        if self.is_bound_elsewhere(&account)? {
            return Err(Requirement::OwnProvider.unmet().into());
        }
        let last_used_at = Some(self.doorward.now());
        needed(self.tx.identities())?.save(&UpstreamIdentity {
            label: self.person.label(),
            last_used_at,
            ..identity
        })?;
        Ok(account)
    }

    fn welcome_stranger(&self) -> Tried<Account> {
        let Self { doorward, tx, origin, provider, person, .. } = *self;
        let address = person.email.as_ref().map(|email| AccountRef::Login(email.into()));
        let account = address.map_or(Ok(None), |address| tx.accounts().find_locked(&address))?;
        let holder = account.as_ref().map(|account| self.as_holder(account)).transpose()?;
        let decision =
            match welcome(provider, person, holder.as_ref(), &doorward.policy, &doorward.entry)? {
                Ok(decision) => decision,
                Err(refusal) => return Ok(Err(refusal)),
            };
        let joined = match (decision, account) {
            (Welcome::NewAccount(newcomer), replaced) => {
                if let Some(account) = &replaced {
                    tx.accounts().delete(account.id)?;
                    let event = Event::AccountReplaced { account, by: "identity_provider" };
                    doorward.record(tx, Actor::Stranger(origin), event)?;
                }
                return self.make_account(newcomer).map(Ok);
            }
            (Welcome::Join, Some(account)) => account,
            (Welcome::JoinAndShutOthersOut, Some(account)) => self.make_own(&account)?,
            (Welcome::Join | Welcome::JoinAndShutOthersOut, None) => {
                return Ok(Err(WayInRefusal::SignInOver));
            }
        };
        link(doorward, tx, Actor::Claimant(&joined, origin), &joined, provider, person)?;
        Ok(Ok(joined))
    }

    fn as_holder<'h>(&self, account: &'h Account) -> Result<Holder<'h>> {
        let tx = self.tx;
        let has_identity =
            identities_of(tx, account)?.iter().any(|it| it.provider == self.provider.id);
        Ok(Holder {
            account,
            is_only_registered: account
                .is_only_registered(provenance_of(tx, account)?, &self.doorward.policy),
            has_proved_email: has_proved_email(tx, account)?,
            is_guarded: is_guarded(tx, account)?,
            is_spoken_for: has_identity || self.is_bound_elsewhere(account)?,
        })
    }

    fn is_bound_elsewhere(&self, account: &Account) -> Result<bool> {
        Ok(bound_to(self.tx, account)?.is_some_and(|maker| maker != self.provider.id))
    }

    /// Ends the password, keys, factors, identities and sessions that the account had.
    fn make_own(&self, before: &Account) -> Result<Account> {
        let Self { doorward, tx, origin, .. } = *self;
        let mut account = Account { must_change_password: false, ..before.clone() };
        shut_others_out(doorward, tx, origin, &account)?;
        forget_factor(tx, &mut account)?;
        account.end_password();
        save_account(doorward, tx, before, &mut account, None)?;
        if before.password.is_some() {
            notify_later(doorward, tx, &account, LaterMail::PasswordRemoved)?;
        }
        self.record_change(before, &account).map(|()| account)
    }

    fn make_account(&self, newcomer: Newcomer) -> Result<Account> {
        let Self { doorward, tx, origin, provider, person, destination } = *self;
        let mut account = newcomer.into_account(person, doorward.new_id()?, doorward.now());
        if account.email.is_none() {
            account.username = Some(self.free_username(&account)?);
        }
        account.roles = RoleChoice::default().pick(tx.roles().all()?, &account)?;
        account.id = tx.accounts().insert(&account)?;
        needed(tx.history())?.keep_maker(account.id, Some(provider.id))?;
        needed(tx.identities())?.save(&identity(doorward, &account, provider, person)?)?;
        if account.has_unconfirmed_email() {
            // The identity may be a stranger's, so only the browser that came with it keeps it.
            keep_provenance(doorward, tx, &account, Provenance::ContestedSignUp)?;
            let link = mail_verification_link(doorward, tx, &account)?;
            keep_destination(tx, link.as_ref(), destination)?;
        } else {
            note_proved_email(tx, &account)?;
        }
        let event = WayInEvent::Registered { account: &account, provider };
        doorward.record(tx, Actor::Claimant(&account, origin), event.into())?;
        Ok(account)
    }

    /// An account needs a name. It gets the provider's if that is free here.
    fn free_username(&self, account: &Account) -> Result<Username> {
        if let Some(wanted) = &self.person.username
            && self.tx.accounts().find(&AccountRef::Login(wanted.into()))?.is_none()
        {
            return Ok(wanted.clone());
        }
        let mut name = format!("{}-{}", self.provider.slug, account.uuid.simple());
        name.truncate(self.provider.slug.as_str().len() + 13);
        Ok(Username::from_stored(name))
    }

    /// Only an account that may enter gets roles: one that waits could yet pass to someone else.
    /// The last admin stays one.
    fn give_roles(&self, before: Account) -> Result<Account> {
        let Self { doorward, tx, provider, person, .. } = *self;
        if provider.group_roles.is_empty()
            || before.check_entry(&doorward.policy, Admission::Full).is_err()
        {
            return Ok(before);
        }
        let all = tx.roles().all()?;
        let roles = provider.roles_for(&before, &person.groups).pick(all.clone(), &before)?;
        let mut account = Account { roles, ..before.clone() };
        if let Some(refusal) = loss_of_admin(&before, &account) {
            match require_another_admin(doorward, tx, &before, refusal) {
                Err(Error::Refused(_)) => {
                    account.roles =
                        RoleChoice::Add(BuiltInRole::Admin.into()).pick(all, &account)?
                }
                outcome => outcome?,
            }
        }
        if account.roles != before.roles {
            save_account(doorward, tx, &before, &mut account, None)?;
            self.record_change(&before, &account)?;
        }
        Ok(account)
    }

    fn record_change(&self, before: &Account, after: &Account) -> Result<()> {
        let event = WayInEvent::ChangedByProvider {
            change: Change { before, after },
            provider: self.provider,
        };
        self.doorward.record(self.tx, Actor::Stranger(self.origin), event.into())
    }
}

/// Links the person to an account that exists, and tells its owner.
pub(super) fn link(
    doorward: &Doorward,
    tx: &dyn Records,
    actor: Actor,
    owner: &Account,
    provider: &IdentityProvider,
    person: &Person,
) -> Result<UpstreamIdentity> {
    let identity = identity(doorward, owner, provider, person)?;
    needed(tx.identities())?.save(&identity)?;
    notify_later(doorward, tx, owner, LaterMail::IdentityLinked)?;
    let by_email = !matches!(actor, Actor::Caller(_));
    doorward.record(tx, actor, WayInEvent::Linked { owner, provider, by_email }.into())?;
    Ok(identity)
}

fn identity(
    doorward: &Doorward,
    owner: &Account,
    provider: &IdentityProvider,
    person: &Person,
) -> Result<UpstreamIdentity> {
    Ok(UpstreamIdentity {
        id: doorward.new_id()?,
        owner: owner.uuid,
        provider: provider.id,
        subject: person.subject.clone(),
        label: person.label(),
        created_at: doorward.now(),
        last_used_at: Some(doorward.now()),
    })
}
