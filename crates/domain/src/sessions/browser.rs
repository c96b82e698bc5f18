//! Signing in to the built-in pages, where the second factor is a step of its own.

use chrono::TimeDelta;

use super::login::Attempt;
use super::{Login, LoginRefusal, Session};
use crate::access::{Dialect, Origin, Presented, Reason};
use crate::accounts::{Account, AccountRef};
use crate::second_factor::OneTimeCode;
use crate::secrets::{Mac, MacCheck};
use crate::tokens::{Claims, Token, TokenKind};
use crate::{Doorward, Result};

/// Time to find the authenticator.
const TICKET_LIFETIME: TimeDelta = TimeDelta::minutes(5);

#[derive(Debug)]
pub enum BrowserLogin {
    SignedIn(Cookies),
    /// The password was right. This ticket stands in for it in [`Doorward::finish_browser_login`].
    CodeRequired(Token),
}

#[derive(Debug)]
pub struct Cookies {
    pub pages: Token,
    pub gate: Token,
    /// In seconds.
    pub max_age: i64,
}

impl Doorward {
    pub fn log_in_browser(&self, origin: &Origin, login: &Login) -> Result<BrowserLogin> {
        match self.attempt_login(origin, Dialect::Browser, login)? {
            Attempt::Refused(LoginRefusal::CodeRequired, Some(account)) => {
                let now = self.now();
                let claims = self.claims(
                    TokenKind::Ticket,
                    &account,
                    self.new_id()?,
                    now,
                    now + TICKET_LIFETIME,
                );
                let claims = Claims { generation: Some(account.password_version), ..claims };
                Ok(BrowserLogin::CodeRequired(self.ports.tokens.sign(&claims)?))
            }
            attempt => self.issue_cookies(attempt.admitted()?).map(BrowserLogin::SignedIn),
        }
    }

    pub fn finish_browser_login(
        &self,
        origin: &Origin,
        ticket: &str,
        code: &OneTimeCode,
    ) -> Result<Cookies> {
        let claims = self.read_token(ticket, TokenKind::Ticket)?;
        let attempt = self.write(|tx| {
            let account = tx.accounts().find_locked(&AccountRef::Uuid(claims.sub))?;
            let unchanged = |account: &Account| {
                account.has_second_factor() && claims.generation == Some(account.password_version)
            };
            let account = account
                .filter(unchanged)
                .ok_or_else(|| Presented::AccessToken.rejected(Reason::Revoked))?;
            self.admit(tx, origin, Dialect::Browser, account, Some(code))
        })?;
        self.issue_cookies(attempt.admitted()?)
    }

    /// What a form must carry to show that Doorward gave it to the browser with this `cookie`.
    pub fn form_token(&self, cookie: &str) -> String {
        self.ports.vault.mac(&form_message(cookie)).to_string()
    }

    pub fn is_form_token(&self, cookie: &str, token: &str) -> bool {
        self.ports.vault.check_mac(&form_message(cookie), &Mac::from_stored(token.into()))
            == MacCheck::Valid
    }

    fn issue_cookies(&self, (account, session): (Account, Session)) -> Result<Cookies> {
        Ok(Cookies {
            pages: self.issue_session_token(TokenKind::Browser, &account, &session)?,
            gate: self.issue_session_token(TokenKind::Gate, &account, &session)?,
            max_age: (session.expires_at - session.created_at).num_seconds(),
        })
    }
}

/// The prefix keeps a chosen cookie from yielding the MAC of anything else, such as an audit entry.
fn form_message(cookie: &str) -> Vec<u8> {
    format!("form/{cookie}").into_bytes()
}
