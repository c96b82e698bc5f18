//! What an owner does with the password they know.

use super::{Password, PasswordAttempt, Verdict};
use crate::access::{Caller, Denial, Dialect};
use crate::accounts::{AccountChanges, Target};
use crate::audit::{Action, Event};
use crate::throttle::Guesser;
use crate::{Doorward, Refusal, Result};

impl Doorward {
    pub fn change_password(
        &self,
        caller: &Caller,
        current: PasswordAttempt,
        new: Password,
    ) -> Result<()> {
        self.check_unguessable(&new, caller.own_account()?, "new_password")?;
        if current.normalized().expose() == new.expose() {
            self.on_behalf_of(caller, || self.prove_password(caller, &current))?;
            return Err(Refusal::SamePassword.into());
        }
        let changes = AccountChanges {
            password: Some(new),
            current_password: Some(current),
            ..AccountChanges::default()
        };
        self.update_account(caller, &Target::Own, changes).map(drop)
    }

    /// Requires what it takes to change one's own password or address.
    pub(crate) fn prove_owner(
        &self,
        caller: &Caller,
        current: Option<&PasswordAttempt>,
    ) -> Result<()> {
        // The template contract has no field for the password, so its own sessions are excused.
        let excused = caller.require_session()?.dialect == Dialect::Template
            && caller.origin().dialect == Some(Dialect::Template);
        match current {
            Some(attempt) => self.prove_password(caller, attempt),
            None if excused => Ok(()),
            None => Err(Denial::CurrentPasswordRequired.into()),
        }
    }

    /// Checks a signed-in caller's password. A wrong one counts like a failed login.
    pub(crate) fn prove_password(&self, caller: &Caller, attempt: &PasswordAttempt) -> Result<()> {
        caller.require_session()?;
        let account = caller.own_account()?;
        let guesser = Guesser::of_account(account, caller.origin());
        self.read(|db| self.check_guess_allowed(db, &guesser))?;
        let right = self.ports.hasher.verify(attempt, account.password.clone())? != Verdict::Wrong;
        self.write(|tx| {
            self.settle_guess(tx, &guesser, right)?;
            if !right {
                self.record_by(tx, caller, Event::about(account, Action::PasswordCheckFailed))?;
            }
            Ok(())
        })?;
        if right { Ok(()) } else { Err(Refusal::WrongCurrentPassword.into()) }
    }
}
