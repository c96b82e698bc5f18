//! Giving an account to the owner of its mailbox.

use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::Account;
use crate::model::events::Actor;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::provenance_of;
use crate::use_cases::keys::end_keys;

/// Confirms the e-mail address for someone who has not shown that they registered it, and ends the
/// ways in that came before. The account that this returns must get another password, or none.
pub(crate) fn take_over(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    before: &Account,
) -> Result<Account> {
    let account = before.taken_over(provenance_of(tx, before)?, &doorward.policy);
    end_keys(doorward, tx, Actor::Claimant(&account, origin), &account)?;
    tx.throttles().forget_addresses(account.id)?;
    Ok(account)
}
