//! Logging in.

use super::{Session, SignedIn};
use crate::access::{Dialect, Origin};
use crate::accounts::{Account, AccountRef, Bar, LoginName};
use crate::audit::{Action, Event};
use crate::passwords::{PasswordAttempt, Verdict};
use crate::second_factor::OneTimeCode;
use crate::storage::Records;
use crate::throttle::Guesser;
use crate::{Doorward, Result};

#[derive(Debug)]
pub struct Login {
    pub name: LoginName,
    pub password: PasswordAttempt,
    pub otp: Option<OneTimeCode>,
}

/// The first two must look alike to the caller. The rest follow only the right password.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum LoginRefusal {
    #[error("Invalid credentials")]
    UnknownAccount,
    #[error("Invalid credentials")]
    WrongPassword,
    #[error(transparent)]
    Barred(Bar),
    #[error("Send a one-time code or a recovery code as otp")]
    CodeRequired,
    #[error("That one-time code is wrong or was already used")]
    WrongCode,
}

impl LoginRefusal {
    /// The cause, as the audit log and the metrics name it.
    pub const fn cause(self) -> &'static str {
        match self {
            Self::UnknownAccount => "not_found",
            Self::WrongPassword => "invalid_password",
            Self::Barred(Bar::Disabled) => "banned",
            Self::Barred(Bar::Unverified) => "not_verified",
            Self::Barred(Bar::Unapproved) => "not_approved",
            Self::CodeRequired => "otp_required",
            Self::WrongCode => "invalid_otp",
        }
    }
}

/// A refusal is a transaction's result, not its failure: its count and audit entry must commit.
pub(super) enum Attempt {
    Admitted(Account, Session),
    Refused(LoginRefusal, Option<Account>),
}

impl Attempt {
    pub(super) fn admitted(self) -> Result<(Account, Session), LoginRefusal> {
        match self {
            Self::Admitted(account, session) => Ok((account, session)),
            Self::Refused(refusal, _) => Err(refusal),
        }
    }
}

impl Doorward {
    pub fn log_in(&self, origin: &Origin, dialect: Dialect, login: &Login) -> Result<SignedIn> {
        let (account, session) = self.attempt_login(origin, dialect, login)?.admitted()?;
        Ok(SignedIn { tokens: self.issue_tokens(&account, &session)?, account })
    }

    /// Known and unknown accounts take the same steps, so that they take the same time.
    pub(super) fn attempt_login(
        &self,
        origin: &Origin,
        dialect: Dialect,
        login: &Login,
    ) -> Result<Attempt> {
        let name = AccountRef::Login(login.name.clone());
        let (seen, guesser) = self.read(|db| {
            let seen = db.accounts().find(&name)?;
            let guesser = match &seen {
                Some(account) => Guesser::of_account(account, origin),
                None => self.guesser_of_unknown(&login.name, origin),
            };
            self.check_guess_allowed(db, &guesser)?;
            Ok((seen, guesser))
        })?;
        let hash = seen.as_ref().and_then(|account| account.password.clone());
        let verdict = self.ports.hasher.verify(&login.password, hash)?;

        self.write(|tx| {
            // The account may have changed during the hash, so only this reading counts.
            let account = tx.accounts().find_locked(&name)?;
            let version = |account: &Account| (account.id, account.password_version);
            let right = verdict != Verdict::Wrong
                && account.as_ref().map(version) == seen.as_ref().map(version);
            self.settle_guess(tx, &guesser, right)?;
            match account {
                None => self.refuse(tx, origin, LoginRefusal::UnknownAccount, None),
                Some(_) if !right => self.refuse(tx, origin, LoginRefusal::WrongPassword, account),
                Some(mut account) => {
                    if let Verdict::Upgrade(hash) = verdict {
                        account.password = Some(hash);
                        tx.accounts().update_login(&account)?;
                    }
                    self.admit(tx, origin, dialect, account, login.otp.as_ref())
                }
            }
        })
    }

    /// Everything that follows the right password, for a locked account.
    pub(super) fn admit(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        dialect: Dialect,
        mut account: Account,
        code: Option<&OneTimeCode>,
    ) -> Result<Attempt> {
        let refusal = match (account.check_entry(&self.policy, dialect.admission()), code) {
            (Err(bar), _) => Some(LoginRefusal::Barred(bar)),
            _ if !account.has_second_factor() => None,
            (_, None) => Some(LoginRefusal::CodeRequired),
            (_, Some(code)) if self.spend_code(tx, &mut account, code)? => None,
            (_, Some(_)) => Some(LoginRefusal::WrongCode),
        };
        if let Some(refusal) = refusal {
            return self.refuse(tx, origin, refusal, Some(account));
        }
        account.last_login_at = Some(self.now());
        tx.accounts().update_login(&account)?;
        self.remember_address(tx, &account, origin)?;
        let session = self.insert_session(tx, origin, dialect, &account)?;
        let event =
            Event::about(&account, Action::Login).with("session_id", session.id.to_string());
        let event =
            if account.has_second_factor() { event.with("second_factor", true) } else { event };
        self.record(tx, origin, Some(&account), event)?;
        Ok(Attempt::Admitted(account, session))
    }

    /// An unknown name is left out of the entry: people type passwords into that field.
    fn refuse(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        refusal: LoginRefusal,
        account: Option<Account>,
    ) -> Result<Attempt> {
        let event =
            Event::about_any(account.as_ref(), Action::LoginFailed).with("reason", refusal.cause());
        self.record(tx, origin, account.as_ref(), event)?;
        Ok(Attempt::Refused(refusal, account))
    }
}
