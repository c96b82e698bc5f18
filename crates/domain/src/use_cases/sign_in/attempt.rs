//! What every way of signing in does with its proofs.

use crate::model::access::{Dialect, Origin, Requirement};
use crate::model::accounts::{Account, Bar};
use crate::model::events::{Actor, Event, WayInEvent};
use crate::model::second_factor::OneTimeCode;
use crate::model::sessions::Session;
use crate::model::sign_in::{
    Applicant, Decision, Door, EnrolmentToken, LoginRefusal, Method, Permit, Proofs, RECENT, decide,
};
use crate::model::{Error, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::provider::visits::hand_over_visits;
use crate::use_cases::second_factor::codes::spend_code;
use crate::use_cases::sessions::opening::{issue_enrolment_token, open_session};
use crate::use_cases::throttle::guesses::remember_address;
use crate::use_cases::ways_in::facts::{bound_to, has_passkey};

/// One request's attempt to sign in.
pub(crate) struct Attempt<'a> {
    pub(crate) doorward: &'a Doorward,
    pub(crate) origin: &'a Origin,
    /// That of the session that it would open.
    pub(crate) dialect: Dialect,
}

/// How far an attempt got. Each of these is a transaction's result, not its failure: a refusal's
/// count and audit entry must commit too.
pub(crate) enum Progress {
    SignedIn(Account, Session),
    NeedsFactor(Account, Proofs),
    MustEnrol(EnrolmentToken),
    Refused(Error),
}

impl Progress {
    pub(crate) const UNVERIFIED: Error = Error::Login(LoginRefusal::Barred(Bar::Unverified));

    /// For a caller that has no next step to offer.
    pub(crate) fn finished(self) -> Result<(Account, Session)> {
        match self {
            Self::SignedIn(account, session) => Ok((account, session)),
            Self::NeedsFactor(..) => Err(LoginRefusal::CodeRequired.into()),
            Self::MustEnrol(_) => Err(Requirement::SecondFactor.unmet().into()),
            Self::Refused(error) => Err(error),
        }
    }
}

impl<'a> Attempt<'a> {
    pub(crate) fn of(doorward: &'a Doorward, applicant: &'a Applicant) -> Self {
        Self { doorward, origin: &applicant.origin, dialect: applicant.dialect }
    }

    /// [`Attempt::advance`], from a first proof that is not by an identity provider.
    pub(crate) fn begin(
        &self,
        tx: &dyn Records,
        account: Account,
        method: Method,
        code: Option<&OneTimeCode>,
    ) -> Result<Progress> {
        if bound_to(tx, &account)?.is_some() {
            self.record_failure(tx, Some(&account), method, Requirement::OwnProvider.code())?;
            return Ok(Progress::Refused(Requirement::OwnProvider.unmet().into()));
        }
        self.advance(tx, account, Proofs::of(method, self.doorward.now()), code)
    }

    /// [`Attempt::advance`], for a browser whose session gains a proof. That is replaced, so that a gate
    /// cookie which an application has seen gains nothing.
    pub(crate) fn replace(
        &self,
        tx: &dyn Records,
        earlier: &Session,
        account: Account,
        proofs: Proofs,
    ) -> Result<Progress> {
        let progress = self.advance(tx, account, proofs, None)?;
        if let Progress::SignedIn(_, later) = &progress {
            tx.sessions().delete(earlier.account, earlier.id)?;
            hand_over_visits(tx, earlier, later)?;
        }
        Ok(progress)
    }

    /// For a failure that [`LoginRefusal`] has no name for.
    pub(crate) fn record_failure(
        &self,
        tx: &dyn Records,
        account: Option<&Account>,
        method: Method,
        reason: &'static str,
    ) -> Result<()> {
        let event =
            WayInEvent::SignInFailed { account, method, reason, provider: None, cause: None };
        self.doorward.record(tx, Actor::Stranger(self.origin), event.into())
    }

    /// Takes a locked account as far as `proofs` allow. `code` is tried only if they are not enough.
    pub(crate) fn advance(
        &self,
        tx: &dyn Records,
        mut account: Account,
        proofs: Proofs,
        code: Option<&OneTimeCode>,
    ) -> Result<Progress> {
        let door = Door::SignIn(self.dialect.admission());
        let Doorward { policy, entry, .. } = self.doorward;
        match (decide(&account, has_passkey(tx, &account)?, policy, entry, door, &proofs), code) {
            (Decision::Admit(permit), _) => self.admit(tx, account, &permit),
            (Decision::MustEnrol(permit), _) => self.offer_enrolment(tx, &account, &permit),
            (Decision::Refuse(bar), _) => {
                self.refuse(tx, Some(&account), LoginRefusal::Barred(bar))
            }
            (Decision::AskForFactor, None) => Ok(Progress::NeedsFactor(account, proofs)),
            (Decision::AskForFactor, Some(code)) => {
                let Some(method) = spend_code(self.doorward, tx, self.origin, &mut account, code)?
                else {
                    return self.refuse(tx, Some(&account), LoginRefusal::WrongCode);
                };
                self.advance(tx, account, proofs.with(method, self.doorward.now()), None)
            }
        }
    }

    pub(crate) fn refuse(
        &self,
        tx: &dyn Records,
        account: Option<&Account>,
        refusal: LoginRefusal,
    ) -> Result<Progress> {
        let actor = match account {
            Some(account) if refusal == LoginRefusal::WrongPassword => {
                Actor::Guesser(account, self.origin)
            }
            Some(account) => Actor::Claimant(account, self.origin),
            None => Actor::Stranger(self.origin),
        };
        self.doorward.record(tx, actor, Event::SignInFailed { account, refusal })?;
        Ok(Progress::Refused(refusal.into()))
    }

    fn offer_enrolment(
        &self,
        tx: &dyn Records,
        account: &Account,
        permit: &Permit,
    ) -> Result<Progress> {
        let Self { doorward, origin, dialect } = *self;
        // Whoever finds an old session at an identity provider must not enrol a factor of their own.
        if !permit.proofs().clone().since(doorward.now() - RECENT).has_first_factor() {
            self.record_failure(
                tx,
                Some(account),
                Method::Upstream,
                Requirement::RecentProof.code(),
            )?;
            return Ok(Progress::Refused(Requirement::RecentProof.unmet().into()));
        }
        let session = open_session(doorward, tx, origin, dialect, permit)?;
        let event = Event::EnrolmentRequired { account, session: session.id };
        doorward.record(tx, Actor::Claimant(account, origin), event)?;
        issue_enrolment_token(doorward, account, &session).map(Progress::MustEnrol)
    }

    fn admit(&self, tx: &dyn Records, mut account: Account, permit: &Permit) -> Result<Progress> {
        let Self { doorward, origin, dialect } = *self;
        account.last_login_at = Some(doorward.now());
        tx.accounts().update_login(&account)?;
        remember_address(doorward, tx, &account, origin)?;
        let session = open_session(doorward, tx, origin, dialect, permit)?;
        let event =
            Event::SignedIn { account: &account, session: session.id, proofs: permit.proofs() };
        doorward.record(tx, Actor::Claimant(&account, origin), event)?;
        Ok(Progress::SignedIn(account, session))
    }
}
