//! Signing in, for a caller that cannot offer enrolment, and has no cookie to bind a flow to.

use crate::model::Result;
use crate::model::access::{Dialect, Origin, Requirement};
use crate::model::second_factor::OneTimeCode;
use crate::model::sessions::{Cookies, SignedIn};
use crate::model::sign_in::{Login, LoginRefusal};
use crate::model::tokens::Token;
use crate::use_cases::Doorward;
use crate::use_cases::sign_in::browser::BrowserStep;
use crate::use_cases::sign_in::password::LoginStep;

const NO_COOKIE: &str = "";

#[derive(Debug)]
pub enum BrowserLogin {
    SignedIn(Cookies),
    /// The password was right. This ticket stands in for it in [`Doorward::finish_browser_login`].
    CodeRequired(Token),
}

impl Doorward {
    pub fn log_in(&self, origin: &Origin, dialect: Dialect, login: &Login) -> Result<SignedIn> {
        match self.log_in_or_enrol(origin, dialect, login)? {
            LoginStep::SignedIn(signed_in) => Ok(*signed_in),
            LoginStep::NeedsFactor(_) => Err(LoginRefusal::CodeRequired.into()),
            LoginStep::MustEnrol(_) => Err(Requirement::SecondFactor.unmet().into()),
        }
    }

    pub fn log_in_browser(&self, origin: &Origin, login: &Login) -> Result<BrowserLogin> {
        Ok(match self.browser_sign_in(origin).begin(login, NO_COOKIE, None)? {
            BrowserStep::SignedIn(arrival) => BrowserLogin::SignedIn(arrival.cookies),
            BrowserStep::NeedsFactor(handle) => BrowserLogin::CodeRequired(handle),
            BrowserStep::MustEnrol(_) => return Err(Requirement::SecondFactor.unmet().into()),
        })
    }

    pub fn finish_browser_login(
        &self,
        origin: &Origin,
        ticket: &str,
        code: &OneTimeCode,
    ) -> Result<Cookies> {
        Ok(self.browser_sign_in(origin).finish(ticket, &[NO_COOKIE.into()], code)?.cookies)
    }
}
