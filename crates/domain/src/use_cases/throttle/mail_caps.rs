//! Limits on the mail that one address gets, and that one account causes.

use super::{charge, hidden_subject};
use crate::model::access::{Caller, Principal};
use crate::model::accounts::Email;
use crate::model::mail::MailKind;
use crate::model::throttle::{Errand, MAIL_CAP};
use crate::model::{Error, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

/// Counts a mail towards its recipient's cap, if there is room.
pub(crate) fn may_mail(
    doorward: &Doorward,
    tx: &dyn Records,
    to: &Email,
    kind: MailKind,
) -> Result<bool> {
    match charge_recipient(doorward, tx, to, kind.name()) {
        Err(Error::Throttled { .. }) => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

pub(crate) fn charge_recipient(
    doorward: &Doorward,
    tx: &dyn Records,
    to: &Email,
    kind: &str,
) -> Result<()> {
    charge(doorward, tx, &hidden_subject(doorward, "mail", &to.folded()), kind, MAIL_CAP)
}

/// Counts a mail towards the cap of the account that causes it. Call it before any recipient is
/// charged, so that all transactions take the two locks in one order.
pub(crate) fn charge_sender(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    errand: Errand,
) -> Result<()> {
    match caller.principal() {
        Principal::Operator => Ok(()),
        Principal::Client(client) => {
            charge(doorward, tx, &format!("sender/{}", client.id), errand.name(), errand.cap())
        }
        Principal::Account { account, .. }
        | Principal::Enrolling { account, .. }
        | Principal::Application { account, .. }
        | Principal::Key { owner: account, .. } => {
            charge(doorward, tx, &format!("sender/{}", account.id.0), errand.name(), errand.cap())
        }
    }
}
