//! Signing in with a password.

use super::attempt::{Attempt, Progress};
use crate::model::Result;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::{Account, AccountRef};
use crate::model::passwords::Verdict;
use crate::model::sessions::SignedIn;
use crate::model::sign_in::{Login, LoginRefusal, Proofs};
use crate::use_cases::Doorward;
use crate::use_cases::sessions::opening::issue_tokens;
use crate::use_cases::throttle::Guesser;

impl Doorward {
    pub fn log_in(&self, origin: &Origin, dialect: Dialect, login: &Login) -> Result<SignedIn> {
        let attempt = Attempt { doorward: self, origin, dialect };
        let (account, session) = try_password(&attempt, login)?.finished()?;
        Ok(SignedIn { tokens: issue_tokens(self, &account, &session)?, account })
    }
}

/// Known and unknown accounts take the same steps, so that they take the same time.
pub(crate) fn try_password(attempt: &Attempt, login: &Login) -> Result<Progress> {
    let Attempt { doorward, origin, .. } = *attempt;
    let name = AccountRef::Login(login.name.clone());
    let (seen, guesser) = doorward.read(|db| {
        let seen = db.accounts().find(&name)?;
        let guesser = match &seen {
            Some(account) => Guesser::of_account(doorward, account, origin),
            None => Guesser::of_unknown(doorward, &login.name, origin),
        };
        guesser.check(db)?;
        Ok((seen, guesser))
    })?;
    let hash = seen.as_ref().and_then(|account| account.password.clone());
    let verdict = doorward.ports.hasher.verify(&login.password, hash)?;

    doorward.write(|tx| {
        // The account may have changed during the hash, so only this reading counts.
        let account = tx.accounts().find_locked(&name)?;
        let version = |account: &Account| (account.id, account.password_version);
        let is_unchanged = account.as_ref().map(version) == seen.as_ref().map(version);
        let is_right = verdict != Verdict::Wrong && is_unchanged;
        guesser.settle(tx, is_right)?;
        let Some(mut account) = account else {
            return attempt.refuse(tx, None, LoginRefusal::UnknownAccount);
        };
        if !is_right {
            return attempt.refuse(tx, Some(&account), LoginRefusal::WrongPassword);
        }
        if let Verdict::Upgrade(hash) = verdict {
            account.password = Some(hash);
            tx.accounts().update_login(&account)?;
        }
        attempt.advance(tx, account, Proofs::of_password(doorward.now()), login.otp.as_ref())
    })
}
