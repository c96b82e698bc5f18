//! Two-factor login for an account that has passkeys and no authenticator app.

use super::Ways;
use super::guarding::require_owner;
use super::listing::ways_of;
use crate::model::Refusal;
use crate::model::access::Caller;
use crate::model::accounts::{AccountRef, Target};
use crate::model::ways_in::{Tried, WayInRefusal};
use crate::use_cases::accounts::saving::{lock_for_change, save_change};
use crate::use_cases::second_factor::codes::{
    forget_factor, rely_on_passkeys, renew_recovery_codes,
};
use crate::use_cases::sessions::opening::keep_proofs;

impl Ways<'_> {
    /// Turning it on returns new recovery codes, which are not shown again.
    pub fn set_two_factor_login(&self, caller: &Caller, on: bool) -> Tried<Vec<String>> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            let session = caller.require_session()?;
            doorward.write(|tx| {
                let before = lock_for_change(tx, caller, &AccountRef::Id(session.account))?;
                let ways = ways_of(doorward, tx, &before)?;
                if ways.has_authenticator || on && ways.has_two_factor_login {
                    return Err(Refusal::SecondFactorOn.into());
                }
                if ways.passkeys.is_empty() {
                    return Ok(Err(WayInRefusal::NoPasskey));
                }
                require_owner(doorward, tx, caller, &before)?;
                let mut account = before.clone();
                let mut codes = Vec::new();
                if on {
                    rely_on_passkeys(tx, &mut account)?;
                    codes = renew_recovery_codes(doorward, tx, &account)?;
                } else {
                    forget_factor(tx, &mut account)?;
                    // The passkeys stay, and so does what this session has just proved by one.
                    keep_proofs(tx, session, &caller.sign_in_proofs())?;
                }
                save_change(doorward, tx, caller, &before, account).map(|_| Ok(codes))
            })
        })
    }
}
