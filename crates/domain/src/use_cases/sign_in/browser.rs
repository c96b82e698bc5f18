use chrono::TimeDelta;

use super::login::{Attempt, admit, attempt_login};
use crate::model::Result;
use crate::model::access::{Dialect, Origin, Presented, Reason};
use crate::model::accounts::{Account, AccountRef};
use crate::model::second_factor::OneTimeCode;
use crate::model::sessions::Cookies;
use crate::model::sign_in::{BrowserLogin, Login, LoginRefusal};
use crate::model::tokens::{Claims, TokenKind};
use crate::use_cases::Doorward;
use crate::use_cases::sessions::opening::issue_cookies;
use crate::use_cases::tokens::reading::read_token;

/// Time to find the authenticator.
const TICKET_LIFETIME: TimeDelta = TimeDelta::minutes(5);

impl Doorward {
    pub fn log_in_browser(&self, origin: &Origin, login: &Login) -> Result<BrowserLogin> {
        match attempt_login(self, origin, Dialect::Browser, login)? {
            Attempt::Refused(LoginRefusal::CodeRequired, Some(account)) => {
                let now = self.now();
                let claims = Claims::new(
                    TokenKind::Ticket,
                    &account,
                    self.new_id()?,
                    now..now + TICKET_LIFETIME,
                    &self.policy,
                );
                let claims = Claims { generation: Some(account.password_version), ..claims };
                Ok(BrowserLogin::CodeRequired(self.ports.tokens.sign(&claims)?))
            }
            attempt => {
                let (account, session) = attempt.admitted()?;
                issue_cookies(self, &account, &session).map(BrowserLogin::SignedIn)
            }
        }
    }

    pub fn finish_browser_login(
        &self,
        origin: &Origin,
        ticket: &str,
        code: &OneTimeCode,
    ) -> Result<Cookies> {
        let claims = read_token(self, ticket, TokenKind::Ticket)?;
        let attempt = self.write(|tx| {
            let account = tx.accounts().find_locked(&AccountRef::Uuid(claims.sub))?;
            let unchanged = |account: &Account| {
                account.has_second_factor() && claims.generation == Some(account.password_version)
            };
            let account = account
                .filter(unchanged)
                .ok_or_else(|| Presented::AccessToken.rejected(Reason::Revoked))?;
            admit(self, tx, origin, Dialect::Browser, account, Some(code))
        })?;
        let (account, session) = attempt.admitted()?;
        issue_cookies(self, &account, &session)
    }
}
