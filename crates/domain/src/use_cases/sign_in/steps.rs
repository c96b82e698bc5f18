//! What an applicant gets for a proof, on the pages and in the API alike.

use super::attempt::{Attempt, Progress};
use super::ceremonies::Bindings;
use super::flows::{finish_with_code, new_flow, resume_flow, suspend_flow};
use crate::model::accounts::{Account, AccountRef};
use crate::model::second_factor::OneTimeCode;
use crate::model::sessions::{Cookies, Session, SignedIn};
use crate::model::sign_in::{Applicant, Destination, EnrolmentToken, Flow};
use crate::model::tokens::Token;
use crate::model::ways_in::{Tried, WayInRefusal};
use crate::model::{Error, Result};
use crate::use_cases::Doorward;
use crate::use_cases::second_factor::codes::has_authenticator;
use crate::use_cases::sessions::opening::{issue_cookies, issue_tokens};
use crate::use_cases::ways_in::facts::has_passkey;

/// How far a sign-in has got, and where it was going.
#[derive(Debug)]
pub struct Reached {
    pub step: Step,
    pub destination: Option<Destination>,
}

#[derive(Debug)]
pub enum Step {
    SignedIn(Box<Entered>),
    /// Pass this flow's handle to [`SecondStep`], or ask for a passkey with it.
    NeedsFactor(Token),
    MustEnrol(EnrolmentToken),
    /// The account waits for its e-mail address to be confirmed. This is its sign-up's receipt.
    MustConfirm(String),
}

/// A session that has just been opened.
#[derive(Debug)]
pub struct Entered {
    account: Account,
    session: Session,
}

impl Entered {
    pub fn into_cookies(self, doorward: &Doorward) -> Result<Cookies> {
        issue_cookies(doorward, &self.account, &self.session)
    }

    pub fn into_tokens(self, doorward: &Doorward) -> Result<SignedIn> {
        let tokens = issue_tokens(doorward, &self.account, &self.session)?;
        Ok(SignedIn { account: self.account, tokens })
    }
}

/// What an account can prove as a second factor, besides a recovery code.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Factors {
    pub authenticator: bool,
    pub passkey: bool,
}

/// A sign-in that waits for its second factor.
pub struct SecondStep<'a> {
    doorward: &'a Doorward,
    applicant: &'a Applicant,
    handle: &'a str,
}

impl Doorward {
    #[doc(hidden)]
    pub fn second_step<'a>(&'a self, applicant: &'a Applicant, handle: &'a str) -> SecondStep<'a> {
        SecondStep { doorward: self, applicant, handle }
    }
}

impl SecondStep<'_> {
    /// None, once the flow is over.
    pub fn factors(&self) -> Result<Factors> {
        let Some(flow) = waiting_flow(self.doorward, self.applicant, self.handle)? else {
            return Ok(Factors::default());
        };
        self.doorward.read(|db| match db.accounts().find(&AccountRef::Uuid(flow.account))? {
            Some(account) => Ok(Factors {
                authenticator: has_authenticator(db, &account)?,
                passkey: has_passkey(db, &account)?,
            }),
            None => Ok(Factors::default()),
        })
    }

    /// A wrong code leaves the flow open.
    pub fn by_code(&self, code: &OneTimeCode) -> Tried<Reached> {
        let Self { doorward, applicant, handle } = *self;
        let Some(flow) = waiting_flow(doorward, applicant, handle)? else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let progress = finish_with_code(&Attempt::of(doorward, applicant), handle, &flow, code)?;
        conclude(doorward, applicant, progress, flow.destination, None).map(Ok)
    }
}

pub(crate) fn waiting_flow(
    doorward: &Doorward,
    applicant: &Applicant,
    handle: &str,
) -> Result<Option<Flow>> {
    match resume_flow(doorward, handle, &applicant.secrets) {
        Err(Error::Rejected(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// For a request that repeats a first step, whose `handle` has since passed to a flow.
pub(crate) fn still_waiting(
    doorward: &Doorward,
    applicant: &Applicant,
    handle: &str,
) -> Result<Option<Reached>> {
    let step = Step::NeedsFactor(Token::from_signed(handle.into()));
    Ok(waiting_flow(doorward, applicant, handle)?
        .map(|flow| Reached { step, destination: flow.destination }))
}

/// Call once `progress` has committed. A sign-in that needs another factor keeps its `handle`, if it has one.
pub(crate) fn conclude(
    doorward: &Doorward,
    applicant: &Applicant,
    progress: Progress,
    destination: Option<Destination>,
    handle: Option<&str>,
) -> Result<Reached> {
    let step = match progress {
        Progress::Refused(error) => return Err(error),
        Progress::SignedIn(account, session) => {
            Step::SignedIn(Box::new(Entered { account, session }))
        }
        Progress::MustEnrol(token) => Step::MustEnrol(token),
        Progress::NeedsFactor(account, proofs) => {
            let binding = Bindings::of_applicant(doorward, applicant).first()?;
            let flow = new_flow(doorward, &account, proofs, binding, destination.clone());
            Step::NeedsFactor(suspend_flow(doorward, &account, &flow, handle)?)
        }
    };
    Ok(Reached { step, destination })
}
