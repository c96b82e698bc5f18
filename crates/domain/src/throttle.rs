//! Defence against guessing and mail floods. The counts are in the database, so they hold across
//! dialects, instances and restarts.

use chrono::TimeDelta;

use crate::access::Origin;
use crate::accounts::{Account, AccountId, Email, LoginName};
use crate::mail::MailKind;
use crate::storage::{Lock, Records, Stored};
use crate::{Doorward, Error, Result, Timestamp};

/// Wrong passwords for one account from one address.
const PAIR: Rule = Rule { free: 10, memory: TimeDelta::days(1), longest_wait: TimeDelta::hours(1) };
/// Wrong passwords for one account from anywhere. It spares addresses that the owner has used.
const CEILING: Rule = Rule { free: 50, ..PAIR };
/// Wrong one-time codes. Only someone who has the password gets to guess at these.
const CODES: Rule =
    Rule { free: 10, memory: TimeDelta::days(30), longest_wait: TimeDelta::days(1) };
const FIRST_WAIT: TimeDelta = TimeDelta::seconds(30);
const ANYWHERE: &str = "*";
const REMEMBER_ADDRESS: TimeDelta = TimeDelta::days(90);
/// Mails of one kind to one address within [`MAIL_WINDOW`].
const MAIL_CAP: i32 = 5;
const MAIL_WINDOW: TimeDelta = TimeDelta::hours(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counter {
    pub count: i32,
    pub last_at: Timestamp,
    pub expires_at: Timestamp,
}

/// Counters are kept per subject (what is guessed at) and source (where from).
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ThrottleStore {
    /// `None` if there is no counter or it has expired.
    fn get(&self, subject: &str, source: &str, now: Timestamp) -> Stored<Option<Counter>>;
    fn put(&self, subject: &str, source: &str, counter: &Counter) -> Stored<()>;
    fn clear(&self, subject: &str, source: &str) -> Stored<()>;
    fn clear_all(&self, subject: &str) -> Stored<()>;
    fn remember_address(&self, account: AccountId, source: &str, until: Timestamp) -> Stored<()>;
    fn knows_address(&self, account: AccountId, source: &str, now: Timestamp) -> Stored<bool>;
    fn forget_addresses(&self, account: AccountId) -> Stored<()>;
}

struct Rule {
    /// The number of failures after which each attempt must wait.
    free: i32,
    /// How long after the first failure the count lapses.
    memory: TimeDelta,
    longest_wait: TimeDelta,
}

impl Rule {
    /// The wait doubles with each failure.
    fn blocked_until(&self, count: i32, last_at: Timestamp) -> Option<Timestamp> {
        let wait = || (FIRST_WAIT * (1 << (count - self.free).min(16))).min(self.longest_wait);
        (count >= self.free).then(|| last_at + wait())
    }

    fn check(&self, counter: Option<Counter>, now: Timestamp) -> Result<()> {
        match counter.and_then(|counter| self.blocked_until(counter.count, counter.last_at)) {
            Some(until) if until > now => {
                Err(Error::Throttled { retry_after: crate::clock::seconds_until(until, now) })
            }
            _ => Ok(()),
        }
    }

    fn count_failure(
        &self,
        tx: &dyn Records,
        subject: &str,
        source: &str,
        now: Timestamp,
    ) -> Result<()> {
        let (count, lapses) = match tx.throttles().get(subject, source, now)? {
            Some(counter) => (counter.count.saturating_add(1), counter.expires_at),
            None => (1, now + self.memory),
        };
        let expires_at = self.blocked_until(count, now).map_or(lapses, |until| until.max(lapses));
        Ok(tx.throttles().put(subject, source, &Counter { count, last_at: now, expires_at })?)
    }
}

/// Someone at one address trying one account's password.
pub(crate) struct Guesser {
    account: Option<AccountId>,
    subject: String,
    source: String,
}

impl Guesser {
    pub(crate) fn of_account(account: &Account, origin: &Origin) -> Self {
        Self { account: Some(account.id), subject: password_of(account), source: origin.network() }
    }
}

impl Doorward {
    /// The name is stored only as a MAC: it may be a password typed into the wrong field.
    pub(crate) fn guesser_of_unknown(&self, name: &LoginName, origin: &Origin) -> Guesser {
        let subject = self.subject_for("name", name.as_str());
        Guesser { account: None, subject, source: origin.network() }
    }

    pub(crate) fn check_guess_allowed(&self, db: &dyn Records, guesser: &Guesser) -> Result<()> {
        self.own_counter_if_allowed(db, guesser).map(drop)
    }

    /// Counts a password check that has been made. The limit is checked again under a lock, so that
    /// guesses sent in parallel learn no more than guesses sent in turn.
    pub(crate) fn settle_guess(
        &self,
        tx: &dyn Records,
        guesser: &Guesser,
        right: bool,
    ) -> Result<()> {
        let Guesser { subject, source, .. } = guesser;
        tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
        let counter = self.own_counter_if_allowed(tx, guesser)?;
        if !right {
            PAIR.count_failure(tx, subject, source, self.now())?;
            CEILING.count_failure(tx, subject, ANYWHERE, self.now())?;
        } else if counter.is_some() {
            tx.throttles().clear(subject, source)?;
        }
        Ok(())
    }

    pub(crate) fn remember_address(
        &self,
        tx: &dyn Records,
        account: &Account,
        origin: &Origin,
    ) -> Result<()> {
        let until = self.now() + REMEMBER_ADDRESS;
        Ok(tx.throttles().remember_address(account.id, &origin.network(), until)?)
    }

    /// Guesses at the old password say nothing about a new one.
    pub(crate) fn lift_password_throttle(&self, tx: &dyn Records, account: &Account) -> Result<()> {
        let subject = password_of(account);
        tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
        Ok(tx.throttles().clear_all(&subject)?)
    }

    /// Runs `check` on a one-time code of a locked account, within the limit on wrong ones.
    pub(crate) fn throttle_code(
        &self,
        tx: &dyn Records,
        account: AccountId,
        check: impl FnOnce() -> Result<bool>,
    ) -> Result<bool> {
        let (subject, now) = (format!("otp/{}", account.0), self.now());
        let counter = tx.throttles().get(&subject, ANYWHERE, now)?;
        CODES.check(counter, now)?;
        let right = check()?;
        if !right {
            CODES.count_failure(tx, &subject, ANYWHERE, now)?;
        } else if counter.is_some() {
            tx.throttles().clear(&subject, ANYWHERE)?;
        }
        Ok(right)
    }

    /// Counts a mail towards its recipient's cap, if there is room.
    pub(crate) fn may_mail(&self, tx: &dyn Records, to: &Email, kind: MailKind) -> Result<bool> {
        let (subject, now) = (self.subject_for("mail", &to.folded()), self.now());
        tx.upkeep().lock(&Lock::Subject(subject.clone()))?;
        let fresh = Counter { count: 0, last_at: now, expires_at: now + MAIL_WINDOW };
        let sent = tx.throttles().get(&subject, kind.name(), now)?.unwrap_or(fresh);
        if sent.count < MAIL_CAP {
            let counter = Counter { count: sent.count + 1, last_at: now, ..sent };
            tx.throttles().put(&subject, kind.name(), &counter)?;
        }
        Ok(sent.count < MAIL_CAP)
    }

    fn own_counter_if_allowed(
        &self,
        db: &dyn Records,
        guesser: &Guesser,
    ) -> Result<Option<Counter>> {
        let (Guesser { account, subject, source }, now) = (guesser, self.now());
        let counter = db.throttles().get(subject, source, now)?;
        PAIR.check(counter, now)?;
        match (CEILING.check(db.throttles().get(subject, ANYWHERE, now)?, now), account) {
            (Err(_), Some(id)) if db.throttles().knows_address(*id, source, now)? => Ok(counter),
            (ceiling, _) => ceiling.map(|()| counter),
        }
    }

    fn subject_for(&self, kind: &str, text: &str) -> String {
        format!("{kind}/{}", self.ports.vault.mac(format!("throttle/{kind}/{text}").as_bytes()))
    }
}

fn password_of(account: &Account) -> String {
    format!("password/{}", account.id.0)
}
