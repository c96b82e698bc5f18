//! What is kept about an account beside its fields.

use crate::model::Result;
use crate::model::accounts::{Account, Provenance};
use crate::ports::storage::Records;

/// `None` also if the e-mail address is confirmed.
pub(crate) fn provenance_of(db: &dyn Records, account: &Account) -> Result<Option<Provenance>> {
    let store = db.history().filter(|_| account.has_unconfirmed_email());
    Ok(store.map_or(Ok(None), |store| store.provenance(account.id))?)
}

pub(crate) fn keep_provenance(
    tx: &dyn Records,
    account: &Account,
    provenance: Provenance,
) -> Result<()> {
    Ok(tx.history().map_or(Ok(()), |store| store.keep_provenance(account.id, provenance))?)
}
