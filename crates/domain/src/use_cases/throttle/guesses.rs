//! Limits on wrong passwords and one-time codes.

use chrono::TimeDelta;

use super::{ANYWHERE, charge, hidden_subject};
use crate::model::Result;
use crate::model::access::{Caller, Origin};
use crate::model::accounts::{Account, AccountId, Email, LoginName};
use crate::model::rate_limits::RateLimit;
use crate::model::sign_in::Method;
use crate::model::throttle::{CEILING, CODES, Counter, PAIR};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;

const REMEMBER_ADDRESS: TimeDelta = TimeDelta::days(90);

/// Someone at one IP address trying one account's password.
pub(crate) struct Guesser<'a> {
    doorward: &'a Doorward,
    account: Option<AccountId>,
    subject: String,
    source: String,
}

impl<'a> Guesser<'a> {
    pub(crate) fn of_account(doorward: &'a Doorward, account: &Account, origin: &Origin) -> Self {
        let subject = password_subject(account);
        Self { doorward, account: Some(account.id), subject, source: origin.network() }
    }

    /// The name is stored only as a MAC: it may be a password typed into the wrong field.
    pub(crate) fn of_unknown(doorward: &'a Doorward, name: &LoginName, origin: &Origin) -> Self {
        let subject = hidden_subject(doorward, "name", name.as_str());
        Self { doorward, account: None, subject, source: origin.network() }
    }

    /// Fails while the guesser must wait.
    pub(crate) fn check(&self, db: &dyn Records) -> Result<()> {
        self.own_counter_if_allowed(db).map(drop)
    }

    /// Counts a password check that has been made. The limit is checked again under a lock, so that
    /// guesses sent in parallel learn no more than guesses sent in turn.
    pub(crate) fn settle(&self, tx: &dyn Records, was_right: bool) -> Result<()> {
        let Self { doorward, subject, source, .. } = self;
        tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
        let counter = self.own_counter_if_allowed(tx)?;
        if !was_right {
            let now = doorward.now();
            let everywhere = tx.throttles().get(subject, ANYWHERE, now)?;
            tx.throttles().put(subject, source, &PAIR.after_failure(counter, now))?;
            tx.throttles().put(subject, ANYWHERE, &CEILING.after_failure(everywhere, now))?;
        } else if counter.is_some() {
            tx.throttles().clear(subject, source)?;
        }
        Ok(())
    }

    fn own_counter_if_allowed(&self, db: &dyn Records) -> Result<Option<Counter>> {
        let Self { doorward, account, subject, source } = self;
        let now = doorward.now();
        let counter = db.throttles().get(subject, source, now)?;
        PAIR.check(counter, now)?;
        if let Err(throttled) = CEILING.check(db.throttles().get(subject, ANYWHERE, now)?, now) {
            let Some(account) = account else { return Err(throttled) };
            if !db.throttles().knows_address(*account, source, now)? {
                return Err(throttled);
            }
        }
        Ok(counter)
    }
}

pub(crate) fn remember_address(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    origin: &Origin,
) -> Result<()> {
    let until = doorward.now() + REMEMBER_ADDRESS;
    Ok(tx.throttles().remember_address(account.id, &origin.network(), until)?)
}

/// Guesses at the old password say nothing about a new one.
pub(crate) fn lift_password_throttle(tx: &dyn Records, account: &Account) -> Result<()> {
    let subject = password_subject(account);
    tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
    Ok(tx.throttles().clear_all(&subject)?)
}

/// Guesses at the codes of an old secret say nothing about a new one. The account must be locked.
pub(crate) fn lift_code_throttle(tx: &dyn Records, account: AccountId) -> Result<()> {
    Ok(tx.throttles().clear_all(&code_subject(account))?)
}

/// Runs `check` on a one-time code of a locked account, within the limit on wrong ones.
pub(crate) fn throttle_code(
    doorward: &Doorward,
    tx: &dyn Records,
    account: AccountId,
    check: impl FnOnce() -> Result<Option<Method>>,
) -> Result<Option<Method>> {
    within_code_limit(doorward, tx, &code_subject(account), check)
}

/// Stands for an e-mail address, whether or not that has an account.
pub(crate) fn mailbox_of(doorward: &Doorward, email: &Email) -> String {
    hidden_subject(doorward, "mailbox", &email.folded())
}

/// Counts a guess at a code for `mailbox`, so that asking for a new code brings no new tries.
pub(crate) fn throttle_mailed_code(
    doorward: &Doorward,
    tx: &dyn Records,
    mailbox: &str,
    was_right: bool,
) -> Result<()> {
    tx.upkeep().lock(&Lock::Subject(mailbox.into()))?;
    within_code_limit(doorward, tx, mailbox, || Ok(was_right.then_some(Method::EmailCode)))
        .map(drop)
}

fn within_code_limit(
    doorward: &Doorward,
    tx: &dyn Records,
    subject: &str,
    check: impl FnOnce() -> Result<Option<Method>>,
) -> Result<Option<Method>> {
    let now = doorward.now();
    let counter = tx.throttles().get(subject, ANYWHERE, now)?;
    CODES.check(counter, now)?;
    let proved = check()?;
    if proved.is_none() {
        tx.throttles().put(subject, ANYWHERE, &CODES.after_failure(counter, now))?;
    } else if counter.is_some() {
        tx.throttles().clear(subject, ANYWHERE)?;
    }
    Ok(proved)
}

/// Runs `guess` within a limit on those that find nothing, for the caller's account and IP address.
pub(crate) fn within_wrong_guesses<T>(
    doorward: &Doorward,
    tx: &dyn Records,
    caller: &Caller,
    kind: &str,
    limit: RateLimit,
    guess: impl FnOnce() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let now = doorward.now();
    let guessers = [caller.own_account()?.uuid.to_string(), caller.origin().network()];
    let mut counts = Vec::new();
    for subject in guessers.map(|guesser| format!("{kind}/{guesser}")) {
        tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
        counts.push((
            limit.after_one_more(tx.throttles().get(&subject, ANYWHERE, now)?, now)?,
            subject,
        ));
    }
    let found = guess()?;
    if found.is_none() {
        for (counter, subject) in &counts {
            tx.throttles().put(subject, ANYWHERE, counter)?;
        }
    }
    Ok(found)
}

/// Fails if the client at `origin` has sent its share of wrong passwords.
pub(crate) fn check_client(doorward: &Doorward, db: &dyn Records, origin: &Origin) -> Result<()> {
    let Some(limit) = doorward.entry.login_failures else { return Ok(()) };
    let now = doorward.now();
    limit.after_one_more(db.throttles().get(&client_subject(origin), ANYWHERE, now)?, now).map(drop)
}

/// Counts a login's password check against its client. Right ones take no lock, so that the logins
/// of a whole office do not wait for each other.
pub(crate) fn settle_client(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    was_right: bool,
) -> Result<()> {
    match doorward.entry.login_failures {
        Some(limit) if !was_right => charge(doorward, tx, &client_subject(origin), ANYWHERE, limit),
        _ => check_client(doorward, tx, origin),
    }
}

fn client_subject(origin: &Origin) -> String {
    format!("client/{}", origin.network())
}

fn password_subject(account: &Account) -> String {
    format!("password/{}", account.id.0)
}

fn code_subject(account: AccountId) -> String {
    format!("otp/{}", account.0)
}
