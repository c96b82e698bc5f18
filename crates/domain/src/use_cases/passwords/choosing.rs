//! Getting a new password.

use super::breaches::check_unbreached;
use super::proving::prove_password;
use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountChanges, Target};
use crate::model::passwords::{Password, PasswordAttempt, PasswordHash, check_unguessable};
use crate::model::{Error, FieldProblem, Invalid, Refusal, Result};
use crate::use_cases::Doorward;

impl Doorward {
    /// A random password that meets every [`Strength`](crate::model::passwords::Strength).
    pub fn generate_password(&self) -> Result<Password> {
        // The 144 random bits are the strength; the prefix only satisfies composition rules.
        Ok(Password::generated(format!("Dw7@{}", self.random_text::<18>()?)))
    }

    pub fn change_password(
        &self,
        caller: &Caller,
        current: PasswordAttempt,
        new: Password,
    ) -> Result<()> {
        check_unguessable(&new, caller.own_account()?, &self.policy)
            .map_err(|problem| problem.at("new_password"))?;
        if current.normalized().expose() == new.expose() {
            self.acting_on(caller, &Target::Own, || prove_password(self, caller, &current))?;
            return Err(Refusal::SamePassword.into());
        }
        let changes = AccountChanges {
            password: Some(new),
            current_password: Some(current),
            ..AccountChanges::default()
        };
        match self.update_account(caller, &Target::Own, changes) {
            Err(Error::Invalid(Invalid(problems))) => Err(Invalid(
                problems
                    .into_iter()
                    .map(|it| FieldProblem { field: "new_password".into(), ..it })
                    .collect(),
            )
            .into()),
            outcome => outcome.map(drop),
        }
    }
}

/// A password that is too easy to guess is blamed on `field`.
pub(crate) fn hash_new_password(
    doorward: &Doorward,
    password: &Password,
    owner: &Account,
    field: &'static str,
) -> Result<PasswordHash> {
    check_unguessable(password, owner, &doorward.policy).map_err(|problem| problem.at(field))?;
    check_unbreached(doorward, password).map_err(|problem| problem.at(field))?;
    Ok(doorward.ports.hasher.hash(password)?)
}
