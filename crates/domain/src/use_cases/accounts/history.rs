//! What is kept about an account beside its fields.

use crate::model::accounts::{Account, Provenance};
use crate::model::{Result, Timestamp};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::throttle::contests::was_contested;

/// `None` if the e-mail address is confirmed, or there is no store for this.
pub(crate) fn provenance_of(db: &dyn Records, account: &Account) -> Result<Option<Provenance>> {
    let store = db.history().filter(|_| account.has_unconfirmed_email());
    let stored = store.map(|store| store.provenance(account.id)).transpose()?;
    Ok(stored.map(|provenance| provenance.unwrap_or(Provenance::Import)))
}

/// A contest stays with the e-mail address for a while, so that nobody sheds it by moving away and
/// back, or with a second account.
pub(crate) fn keep_provenance(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    provenance: Provenance,
) -> Result<()> {
    let Some((store, email)) = tx.history().zip(account.email.as_ref()) else { return Ok(()) };
    let is_contested = was_contested(doorward, tx, email)?;
    Ok(store.keep_provenance(
        account.id,
        if is_contested { provenance.contested() } else { provenance },
    )?)
}

pub(crate) fn note_first_password(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
) -> Result<()> {
    Ok(tx
        .history()
        .map_or(Ok(()), |store| store.keep_password_issued_at(account.id, doorward.now()))?)
}

/// A first password of which no time was noted is as old as its account.
pub(crate) fn has_expired_password(
    doorward: &Doorward,
    db: &dyn Records,
    account: &Account,
) -> Result<bool> {
    let Some(lifetime) =
        doorward.entry.first_password_lifetime().filter(|_| account.must_change_password)
    else {
        return Ok(false);
    };
    let issued_at = db.history().map_or(Ok(None), |store| store.password_issued_at(account.id))?;
    Ok(issued_at.unwrap_or(account.created_at) + lifetime.0 <= doorward.now())
}

/// `None` unless the account is banned, and not for good.
pub(crate) fn ban_end(db: &dyn Records, account: &Account) -> Result<Option<Timestamp>> {
    let store = db.history().filter(|_| account.disabled);
    Ok(store.map_or(Ok(None), |store| store.ban_end(account.id))?)
}

/// Returns whether there was one.
pub(crate) fn drop_ban_end(tx: &dyn Records, account: &Account) -> Result<bool> {
    let Some((store, _)) = tx.history().zip(ban_end(tx, account)?) else { return Ok(false) };
    store.keep_ban_end(account.id, None)?;
    Ok(true)
}

/// Call when the account's owner has shown that its e-mail address is theirs.
pub(crate) fn note_proved_email(tx: &dyn Records, account: &Account) -> Result<()> {
    let known = tx.history().zip(account.confirmed_email());
    Ok(known.map_or(Ok(()), |(store, email)| store.keep_proved_email(account.id, email))?)
}

/// Otherwise the e-mail address is unconfirmed, or an admin or an import vouched for it.
pub(crate) fn has_proved_email(db: &dyn Records, account: &Account) -> Result<bool> {
    let proved = db.history().map_or(Ok(None), |store| store.proved_email(account.id))?;
    Ok(proved
        .zip(account.confirmed_email())
        .is_some_and(|(proved, own)| proved.folded() == own.folded()))
}
