//! The steps around every change to an account: lock it, and then save it with all that follows.

use uuid::Uuid;

use super::history::{drop_ban_end, keep_provenance, note_first_password};
use crate::model::access::Caller;
use crate::model::accounts::{
    Account, AccountField, AccountFilter, AccountRef, Consequence, Provenance, consequences,
    is_sensitive, loss_of_admin, opens_way_in,
};
use crate::model::events::{Change, Event};
use crate::model::roles::BuiltInRole;
use crate::model::{Error, Refusal, Resource, Result, Window};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::applications::groups::{
    gained, require_right_to_become, require_right_to_give,
};
use crate::use_cases::links::issuing::{mail_verification_link, void_links};
use crate::use_cases::mail::queueing::notify;
use crate::use_cases::passwords::verifying::drop_hash_secret;
use crate::use_cases::second_factor::codes::forget_factor;
use crate::use_cases::throttle::guesses::{lift_code_throttle, lift_password_throttle};
use crate::use_cases::ways_in::facts::{is_stranded, require_unbound};

const ADMINS_PER_PAGE: u32 = 100;

/// Locks the account that `caller` is about to alter, which must hold nothing that they lack. That
/// goes for the owner of a key too, if the key has only some of the owner's permissions.
pub(crate) fn lock_for_change(
    tx: &dyn Records,
    caller: &Caller,
    account: &AccountRef,
) -> Result<Account> {
    let account = lock_for_upkeep(tx, caller, account)?;
    if caller.is(&account) && caller.key().is_some() {
        caller.require_all_of(&account.roles)?;
    }
    Ok(account)
}

/// Like [`lock_for_change`], but lets any key at its own account, to manage its keys or profile.
pub(crate) fn lock_for_upkeep(
    tx: &dyn Records,
    caller: &Caller,
    account: &AccountRef,
) -> Result<Account> {
    let account = tx.accounts().find_locked(account)?.ok_or(Error::NotFound(Resource::Account))?;
    confirm_caller(tx, caller)?;
    if !caller.is(&account) {
        caller.require_all_of(&account.roles)?;
    }
    Ok(account)
}

/// Saves and audits a caller's change. One that changes nothing leaves no trace.
pub(crate) fn save_change(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    before: &Account,
    mut account: Account,
) -> Result<Account> {
    if AccountField::changed(before, &account).is_empty() {
        return Ok(account);
    }
    if is_sensitive(before, &account, caller.is(before)) {
        require_recent_proof(doorward, caller, Some(before))?;
    }
    require_right_to_give(tx, caller, gained(&before.roles, &account.roles))?;
    if opens_way_in(before, &account) {
        require_right_to_become(tx, caller, before)?;
    }
    save_account(doorward, tx, before, &mut account, caller.session().map(|session| session.id))?;
    doorward.record(tx, caller, Event::AccountChanged(Change { before, after: &account }))?;
    Ok(account)
}

/// Saves a locked account. If that ends its sessions, `spared_session` stays open.
/// A change of roles or standing also needs [`Lock::Governance`](crate::ports::storage::Lock).
pub(crate) fn save_account(
    doorward: &Doorward,
    tx: &dyn Records,
    before: &Account,
    account: &mut Account,
    spared_session: Option<Uuid>,
) -> Result<()> {
    if let Some(refusal) = loss_of_admin(before, account) {
        require_another_admin(doorward, tx, before, refusal)?;
    }
    if account.password.is_some() && account.password_version != before.password_version {
        require_unbound(tx, before)?;
    }
    account.updated_at = doorward.now();
    tx.accounts().update(account)?;
    if account.roles != before.roles {
        tx.accounts().update_roles(account)?;
    }
    for consequence in
        consequences(before, account, &doorward.policy, doorward.entry.safeguards(account))
    {
        match consequence {
            Consequence::VoidLinks(outdated) => void_links(tx, account, outdated)?,
            Consequence::VoidIssuedLinks => tx.links().delete_issued_by(account.id)?,
            Consequence::EndOtherSessions => {
                tx.sessions().delete_all(account.id, spared_session)?;
            }
            Consequence::EndAllSessions => {
                tx.sessions().delete_all(account.id, None)?;
            }
            Consequence::DropEnrolment => forget_factor(tx, account)?,
            Consequence::DropHashSecret => drop_hash_secret(tx, before)?,
            Consequence::DropBanEnd => {
                drop_ban_end(tx, before)?;
            }
            Consequence::DropInvitation => drop_invitation_of(tx, before)?,
            Consequence::NoteChange => keep_provenance(doorward, tx, account, Provenance::Change)?,
            Consequence::MailVerificationLink => {
                mail_verification_link(doorward, tx, account)?;
            }
            Consequence::NoteFirstPassword => note_first_password(doorward, tx, account)?,
            Consequence::LiftPasswordThrottle => lift_password_throttle(tx, account)?,
            Consequence::LiftCodeThrottle => lift_code_throttle(tx, account.id)?,
            Consequence::Notify(kind) => notify(doorward, tx, account, kind)?,
            Consequence::NotifyOldAddress(kind) => notify(doorward, tx, before, kind)?,
        }
    }
    Ok(())
}

/// Banning someone whose ban has an end makes it one for good. Returns whether it had one.
pub(super) fn make_ban_permanent(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    account: &Account,
) -> Result<bool> {
    let had_end = drop_ban_end(tx, account)?;
    if had_end {
        doorward.record(tx, caller, Event::BanMadePermanent(account))?;
    }
    Ok(had_end)
}

/// Call under the governance lock, before `admin` stops being an enabled one. Only an admin who can
/// sign in counts as another.
pub(crate) fn require_another_admin(
    doorward: &Doorward,
    tx: &dyn Records,
    admin: &Account,
    refusal: Refusal,
) -> Result<()> {
    let filter =
        AccountFilter { role: Some(BuiltInRole::Admin.into()), ..AccountFilter::default() };
    let can_take_over =
        |other: &Account| other.id != admin.id && doorward.entry.lets_in(other, &doorward.policy);
    let mut after = None;
    loop {
        let admins = tx.accounts().list(&filter, Window::batch(after, ADMINS_PER_PAGE))?;
        for other in admins.items.iter().filter(|other| can_take_over(other)) {
            if !is_stranded(tx, other)? {
                return Ok(());
            }
        }
        after = Some(admins.next.ok_or(refusal)?);
    }
}

/// For an account that gives up its e-mail address. Someone who was invited, and got their account in
/// another way, must not come back with that link.
pub(super) fn drop_invitation_of(tx: &dyn Records, account: &Account) -> Result<()> {
    if let Some((store, email)) = tx.invitations().zip(account.confirmed_email())
        && let Some(invitation) = store.by_email(email)?
    {
        store.delete(invitation.id)?;
    }
    Ok(())
}
