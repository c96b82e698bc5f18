//! Asking someone who is signed in for their password, before a sensitive act.

use super::verifying::verify_password;
use crate::model::access::{Caller, Denial, Dialect};
use crate::model::accounts::Account;
use crate::model::events::{Actor, Event};
use crate::model::passwords::{PasswordAttempt, Verdict};
use crate::model::ways_in::check_recent_proof_of_owner;
use crate::model::{Refusal, Result};
use crate::use_cases::Doorward;
use crate::use_cases::throttle::guesses::Guesser;
use crate::use_cases::ways_in::facts::is_guarded;

/// Requires what it takes to change one's own password or address.
pub(crate) fn prove_owner(
    doorward: &Doorward,
    caller: &Caller,
    current: Option<&PasswordAttempt>,
) -> Result<()> {
    // The template contract has no field for the password, so its own sessions are excused.
    let excused = caller.require_session()?.dialect == Dialect::Template
        && caller.origin().dialect == Some(Dialect::Template)
        && !doorward.entry.strict;
    match current {
        Some(attempt) => prove_password(doorward, caller, attempt),
        None if excused => Ok(()),
        None => Err(Denial::CurrentPasswordRequired.into()),
    }
}

/// Checks a signed-in caller's password. A wrong one counts like a failed login. Someone who has none
/// leaves it blank, and must have signed in lately.
pub(crate) fn prove_password(
    doorward: &Doorward,
    caller: &Caller,
    attempt: &PasswordAttempt,
) -> Result<()> {
    caller.require_any_session()?;
    let account = caller.own_account()?;
    if account.password.is_none() && attempt.as_typed().is_empty() {
        let is_guarded = doorward.read(|db| is_guarded(db, account))?;
        return Ok(check_recent_proof_of_owner(caller, is_guarded, doorward.now())?);
    }
    check_password(doorward, caller.into(), account, attempt)
}

pub(crate) fn check_password(
    doorward: &Doorward,
    actor: Actor,
    account: &Account,
    attempt: &PasswordAttempt,
) -> Result<()> {
    let guesser = Guesser::of_account(doorward, account, actor.origin());
    doorward.read(|db| guesser.check(db))?;
    let right = verify_password(doorward, Some(account), attempt)? != Verdict::Wrong;
    doorward.write(|tx| {
        guesser.settle(tx, right)?;
        if !right {
            doorward.record(tx, actor, Event::PasswordCheckFailed(account))?;
        }
        Ok(())
    })?;
    if right { Ok(()) } else { Err(Refusal::WrongCurrentPassword.into()) }
}
