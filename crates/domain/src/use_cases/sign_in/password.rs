//! Signing in with a password.

use super::attempt::{Attempt, Progress};
use super::flows::{new_flow, suspend_flow};
use crate::model::Result;
use crate::model::access::{Dialect, Origin, Requirement};
use crate::model::accounts::{Account, AccountRef};
use crate::model::events::{Actor, Event};
use crate::model::passwords::Verdict;
use crate::model::sessions::SignedIn;
use crate::model::sign_in::{Applicant, EnrolmentToken, Login, LoginRefusal, Method};
use crate::model::tokens::Token;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::has_expired_password;
use crate::use_cases::accounts::timed_bans::lift_ban_if_ended;
use crate::use_cases::passwords::verifying::{drop_hash_secret, verify_password};
use crate::use_cases::secrets::digest_of;
use crate::use_cases::sessions::opening::issue_tokens;
use crate::use_cases::throttle::guesses::{Guesser, check_client, settle_client};
use crate::use_cases::ways_in::facts::has_passkey;

/// How a login to one of the APIs ends, if it is not refused.
#[derive(Debug)]
pub enum LoginStep {
    SignedIn(Box<SignedIn>),
    /// The account has a passkey, for which the main API can ask with this flow's handle.
    NeedsFactor(Token),
    MustEnrol(EnrolmentToken),
}

impl Doorward {
    /// [`Doorward::log_in`], with a way on for someone who must enrol a second factor.
    #[doc(hidden)]
    pub fn log_in_or_enrol(
        &self,
        origin: &Origin,
        dialect: Dialect,
        login: &Login,
    ) -> Result<LoginStep> {
        let progress = try_password(&Attempt { doorward: self, origin, dialect }, login)?;
        let (account, session) = match progress {
            Progress::MustEnrol(token) => return Ok(LoginStep::MustEnrol(token)),
            Progress::NeedsFactor(account, proofs)
                if dialect == Dialect::Main && self.read(|db| has_passkey(db, &account))? =>
            {
                let flow =
                    new_flow(self, &account, proofs, digest_of(self, Applicant::NO_SECRET), None);
                return suspend_flow(self, &account, &flow, None).map(LoginStep::NeedsFactor);
            }
            Progress::SignedIn(..) | Progress::NeedsFactor(..) | Progress::Refused(_) => {
                progress.finished()?
            }
        };
        let tokens = issue_tokens(self, &account, &session)?;
        Ok(LoginStep::SignedIn(Box::new(SignedIn { account, tokens })))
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
        check_client(doorward, db, origin)?;
        guesser.check(db)?;
        Ok((seen, guesser))
    })?;
    let verdict = verify_password(doorward, seen.as_ref(), &login.password)?;
    if let Some(account) = seen.as_ref().filter(|_| verdict != Verdict::Wrong) {
        lift_ban_if_ended(doorward, account)?;
    }

    doorward.write(|tx| {
        // The account may have changed during the hash, so only this reading counts.
        let account = tx.accounts().find_locked(&name)?;
        let version = |account: &Account| (account.id, account.password_version);
        let is_unchanged = account.as_ref().map(version) == seen.as_ref().map(version);
        let is_right = verdict != Verdict::Wrong && is_unchanged;
        guesser.settle(tx, is_right)?;
        settle_client(doorward, tx, origin, is_right)?;
        let Some(mut account) = account else {
            return attempt.refuse(tx, None, LoginRefusal::UnknownAccount);
        };
        if !is_right {
            return attempt.refuse(tx, Some(&account), LoginRefusal::WrongPassword);
        }
        if has_expired_password(doorward, tx, &account)? {
            doorward.record(
                tx,
                Actor::Claimant(&account, origin),
                Event::FirstPasswordExpired(&account),
            )?;
            return Ok(Progress::Refused(Requirement::OwnPassword.unmet().into()));
        }
        if let Verdict::Upgrade(hash) = verdict {
            drop_hash_secret(tx, &account)?;
            account.password = Some(hash);
            tx.accounts().update_login(&account)?;
        }
        attempt.begin(tx, account, Method::Password, login.otp.as_ref())
    })
}
