//! Giving an account to the owner of its mailbox.

use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::Account;
use crate::model::events::{Actor, WayInEvent};
use crate::model::ways_in::LaterMail;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::{note_proved_email, provenance_of};
use crate::use_cases::keys::end_keys;
use crate::use_cases::mail::queueing::notify_later;
use crate::use_cases::ways_in::facts::{linked_identities, needed, passkeys_of};

/// Confirms the e-mail address for someone who has not shown that they registered it, and ends the
/// ways in that came before. The account that this returns must get another password, or none.
pub(crate) fn take_over(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    before: &Account,
) -> Result<Account> {
    let account = before.taken_over(provenance_of(tx, before)?, &doorward.policy);
    shut_others_out(doorward, tx, origin, &account)?;
    tx.history().map_or(Ok(()), |store| store.keep_maker(account.id, None))?;
    Ok(account)
}

/// Ends the ways in that a new password would not, for the proved owner of the account's e-mail address.
pub(crate) fn shut_others_out(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    account: &Account,
) -> Result<()> {
    let actor = || Actor::Claimant(account, origin);
    end_keys(doorward, tx, actor(), account)?;
    for passkey in passkeys_of(tx, account)? {
        needed(tx.passkeys())?.delete(passkey.id)?;
        notify_later(doorward, tx, account, LaterMail::PasskeyRemoved)?;
        doorward.record(tx, actor(), WayInEvent::PasskeyRemoved(account, passkey.id).into())?;
    }
    for linked in linked_identities(tx, account)? {
        needed(tx.identities())?.delete(linked.identity.id)?;
        notify_later(doorward, tx, account, LaterMail::IdentityUnlinked)?;
        let event = WayInEvent::Unlinked { owner: account, provider: &linked.provider_slug };
        doorward.record(tx, actor(), event.into())?;
    }
    tx.throttles().forget_addresses(account.id)?;
    note_proved_email(tx, account)
}
