//! Signing in to the built-in pages, where the second factor is a step of its own.

use super::attempt::{Attempt, Progress};
use super::flows::{finish_with_code, new_flow, resume_flow, suspend_flow};
use super::password::try_password;
use crate::model::access::{Caller, Dialect, Origin};
use crate::model::events::Event;
use crate::model::passwords::PasswordAttempt;
use crate::model::second_factor::{Enrolment, OneTimeCode};
use crate::model::sessions::Cookies;
use crate::model::sign_in::{Destination, EnrolmentToken, Login, LoginRefusal};
use crate::model::tokens::{Token, TokenKind};
use crate::model::{Problem, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::provider::visits::hand_over_visits;
use crate::use_cases::second_factor::codes::spend_code;
use crate::use_cases::second_factor::enrolment::{lock_guarded, make_secret, turn_factor_on};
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
                let flow =
                    new_flow(doorward, &account, proofs, digest_of(doorward, cookie), destination);
                suspend_flow(doorward, &account, &flow, None).map(BrowserStep::NeedsFactor)
            }
        }
    }

    /// `cookies` are those that the browser holds now. A wrong code leaves the flow open.
    pub fn finish(&self, handle: &str, cookies: &[String], code: &OneTimeCode) -> Result<Arrival> {
        let doorward = self.0.doorward;
        let flow = resume_flow(doorward, handle, cookies)?;
        let (account, session) = finish_with_code(&self.0, handle, &flow, code)?.finished()?;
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

    /// Replaces the browser's session with one that has also proved `code`, unless it has only just done so.
    pub fn step_up(&self, caller: &Caller, code: &OneTimeCode) -> Result<Cookies> {
        let doorward = self.0.doorward;
        if caller.has_two_factors() && caller.has_just_proved_factor(doorward.now()) {
            return self.resume(caller);
        }
        let earlier = caller.require_session()?;
        let progress = doorward.write(|tx| {
            let mut account = lock_guarded(tx, caller)?;
            let Some(method) = spend_code(doorward, tx, self.0.origin, &mut account, code)? else {
                return self.0.refuse(tx, Some(&account), LoginRefusal::WrongCode);
            };
            let proofs = caller.sign_in_proofs().first_factors().with(method, doorward.now());
            self.0.replace(tx, earlier, account, proofs)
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
