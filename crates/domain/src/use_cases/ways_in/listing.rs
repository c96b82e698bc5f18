use super::Ways;
use super::facts::{bound_to, linked_identities, passkeys_of};
use crate::model::Result;
use crate::model::access::Caller;
use crate::model::accounts::{Account, Target};
use crate::model::roles::Permission;

use crate::model::ways_in::WaysIn;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::directory::find_account;
use crate::use_cases::second_factor::codes::has_authenticator;

impl Ways<'_> {
    pub fn of(&self, caller: &Caller, owner: &Target) -> Result<WaysIn> {
        let doorward = self.doorward;
        doorward.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersRead)?;
            doorward.read(|db| ways_of(doorward, db, &find_account(db, &owner)?))
        })
    }
}

pub(crate) fn ways_of(doorward: &Doorward, db: &dyn Records, account: &Account) -> Result<WaysIn> {
    let bound_to = bound_to(db, account)?;
    Ok(WaysIn {
        has_password: account.password.is_some(),
        by_email: doorward.entry.email_sign_in
            && account.confirmed_email().is_some()
            && bound_to.is_none(),
        passkeys: passkeys_of(db, account)?,
        identities: linked_identities(db, account)?,
        has_two_factor_login: account.has_second_factor(),
        has_authenticator: has_authenticator(db, account)?,
        bound_to,
    })
}
