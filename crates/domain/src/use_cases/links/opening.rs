//! Finding the link that a token names.

use crate::model::Result;
use crate::model::access::Reason;
use crate::model::accounts::{Account, Bar};
use crate::model::links::Link;
use crate::model::tokens::Claims;
use crate::ports::storage::Records;

/// The link that `claims` name, and its account. To use the link up, pass a locked `account`.
pub(crate) fn open_link(
    db: &dyn Records,
    claims: &Claims,
    account: Option<Account>,
) -> Result<(Link, Account)> {
    let reject = |reason| claims.typ.presented().rejected(reason);
    let account = account.ok_or_else(|| reject(Reason::AccountGone))?;
    if account.disabled {
        return Err(reject(Reason::Barred(Bar::Disabled)));
    }
    let link = db.links().find(claims.jti)?.filter(|link| link.is_bound_to(&account));
    Ok((link.ok_or_else(|| reject(Reason::Revoked))?, account))
}
