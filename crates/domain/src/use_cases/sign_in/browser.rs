//! Signing in to the built-in pages, where the second factor is a step of its own.

use super::attempt::{Attempt, Progress};
use super::flows::{flow_is_gone, resume_flow, spend_flow, suspend_flow};
use super::password::try_password;
use crate::model::access::{Caller, Dialect, Origin};
use crate::model::accounts::AccountRef;
use crate::model::events::Event;
use crate::model::passwords::PasswordAttempt;
use crate::model::second_factor::{Enrolment, OneTimeCode};
use crate::model::sessions::Cookies;
use crate::model::sign_in::{Destination, EnrolmentToken, FLOW_LIFETIME, Flow, Login};
use crate::model::tokens::{Token, TokenKind};
use crate::model::{Problem, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::provider::visits::hand_over_visits;
use crate::use_cases::second_factor::enrolment::{lock_enrolled, make_secret, turn_factor_on};
use crate::use_cases::secrets::digest_of;
use crate::use_cases::sessions::opening::issue_cookies;
use crate::use_cases::tokens::reading::read_token;

pub struct BrowserSignIn<'a>(Attempt<'a>);

#[derive(Debug)]
pub enum BrowserStep {
    SignedIn(Arrival),
    /// The password was right. Pass this flow's handle to [`BrowserSignIn::finish`], with a code.
    NeedsFactor(Token),
    /// The token authenticates the caller of [`BrowserSignIn::enrol`].
    MustEnrol(EnrolmentToken),
}

#[derive(Debug)]
pub struct Arrival {
    pub cookies: Cookies,
    pub destination: Option<Destination>,
}

impl Doorward {
    #[doc(hidden)]
    pub fn browser_sign_in<'a>(&'a self, origin: &'a Origin) -> BrowserSignIn<'a> {
        BrowserSignIn(Attempt { doorward: self, origin, dialect: Dialect::Browser })
    }
}

impl BrowserSignIn<'_> {
    /// `cookie` is a secret that only this browser holds.
    pub fn begin(
        &self,
        login: &Login,
        cookie: &str,
        destination: Option<Destination>,
    ) -> Result<BrowserStep> {
        let doorward = self.0.doorward;
        match try_password(&self.0, login)? {
            Progress::Refused(error) => Err(error),
            Progress::MustEnrol(token) => Ok(BrowserStep::MustEnrol(token)),
            Progress::SignedIn(account, session) => {
                let cookies = issue_cookies(doorward, &account, &session)?;
                Ok(BrowserStep::SignedIn(Arrival { cookies, destination }))
            }
            Progress::NeedsFactor(account, proofs) => {
                let flow = Flow {
                    account: account.uuid,
                    password_version: account.password_version,
                    proofs,
                    binding: digest_of(doorward, cookie),
                    destination,
                    expires_at: doorward.now() + FLOW_LIFETIME,
                };
                suspend_flow(doorward, &account, &flow).map(BrowserStep::NeedsFactor)
            }
        }
    }

    /// `cookies` are those that the browser holds now. A wrong code leaves the flow open.
    pub fn finish(&self, handle: &str, cookies: &[String], code: &OneTimeCode) -> Result<Arrival> {
        let doorward = self.0.doorward;
        let flow = resume_flow(doorward, handle, cookies)?;
        let progress = doorward.write(|tx| {
            let account = tx.accounts().find_locked(&AccountRef::Uuid(flow.account))?;
            let account =
                account.filter(|account| flow.holds_for(account)).ok_or_else(flow_is_gone)?;
            let progress = self.0.advance(tx, account, flow.proofs.clone(), Some(code))?;
            if matches!(progress, Progress::SignedIn(..)) {
                spend_flow(doorward, tx, handle)?;
            }
            Ok(progress)
        })?;
        let (account, session) = progress.finished()?;
        let cookies = issue_cookies(doorward, &account, &session)?;
        Ok(Arrival { cookies, destination: flow.destination })
    }

    /// Ends the session of `previous`, whose browser has signed in again and got this `cookie` for the
    /// pages. If that was the same person, they stay signed in to their applications.
    pub fn succeed(&self, previous: &Caller, cookie: &Token) -> Result<()> {
        let doorward = self.0.doorward;
        let earlier = previous.require_any_session()?;
        let account = previous.own_account()?;
        let later = read_token(doorward, cookie.expose(), TokenKind::Browser)?.sid;
        doorward.write(|tx| {
            let was_open = tx.sessions().delete(account.id, earlier.id)?;
            if let Some(later) =
                later.filter(|_| was_open).map_or(Ok(None), |id| tx.sessions().find(id))?
            {
                hand_over_visits(tx, earlier, &later)?;
            }
            doorward.record(tx, previous, Event::SignedOut { account, session: earlier.id })
        })
    }

    /// The cookies of the session that `caller` has, for a browser that has lost the gate's.
    pub fn resume(&self, caller: &Caller) -> Result<Cookies> {
        issue_cookies(self.0.doorward, caller.own_account()?, caller.require_session()?)
    }

    /// Adds the second factor to a session that has proved one. It is replaced by a new session, so
    /// that a gate cookie which an application has seen gains nothing.
    pub fn step_up(&self, caller: &Caller, code: &OneTimeCode) -> Result<Cookies> {
        if caller.has_two_factors() {
            return self.resume(caller);
        }
        let doorward = self.0.doorward;
        let earlier = caller.require_session()?;
        let progress = doorward.write(|tx| {
            let account = lock_enrolled(tx, caller, &AccountRef::Id(earlier.account))?;
            let proofs = caller.proofs().first_factors().or_password_at(earlier.created_at);
            let progress = self.0.advance(tx, account, proofs, Some(code))?;
            if let Progress::SignedIn(_, later) = &progress {
                tx.sessions().delete(earlier.account, earlier.id)?;
                hand_over_visits(tx, earlier, later)?;
            }
            Ok(progress)
        })?;
        let (account, session) = progress.finished()?;
        issue_cookies(doorward, &account, &session)
    }

    /// Makes the secret of a second factor, for someone who is asked for one on their way in. It takes
    /// the password, unless that was given a moment ago.
    pub fn begin_enrolment(
        &self,
        caller: &Caller,
        password: Option<&PasswordAttempt>,
    ) -> Result<Enrolment> {
        let doorward = self.0.doorward;
        match password {
            Some(password) => doorward.begin_second_factor(caller, password),
            None if caller.has_just_signed_in(doorward.now()) => make_secret(doorward, caller),
            None => Err(Problem::Missing.at("current_password").into()),
        }
    }

    /// Turns on the second factor that `caller` had to enrol, and signs in anew with its first code.
    /// Returns the recovery codes too.
    pub fn enrol(&self, caller: &Caller, code: &OneTimeCode) -> Result<(Cookies, Vec<String>)> {
        let doorward = self.0.doorward;
        let earlier = caller.require_any_session()?;
        let sign_in = |tx: &dyn Records, account, proofs| {
            if !caller.is_enrolling() {
                tx.sessions().delete(earlier.account, earlier.id)?;
            }
            let (account, later) = self.0.advance(tx, account, proofs, None)?.finished()?;
            hand_over_visits(tx, earlier, &later)?;
            Ok((account, later))
        };
        let ((account, session), recovery_codes) = turn_factor_on(doorward, caller, code, sign_in)?;
        Ok((issue_cookies(doorward, &account, &session)?, recovery_codes))
    }
}
