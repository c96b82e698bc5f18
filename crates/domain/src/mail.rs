//! The outbox. Mail is queued in the transaction that causes it and delivered later, so a slow or
//! dead mail server neither delays a request nor loses a message.

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::Caller;
use crate::accounts::{Account, AccountRef, Email};
use crate::audit::{Action, Event};
use crate::links::Link;
use crate::roles::Permission;
use crate::storage::{Records, Stored};
use crate::tokens::Token;
use crate::{Doorward, Error, Page, Resource, Result, Timestamp, Window};

/// How long a claim keeps other instances off a mail, unless its sender renews it.
pub const CLAIM: TimeDelta = TimeDelta::seconds(15);
pub(crate) const GIVE_UP_AFTER: TimeDelta = TimeDelta::days(3);
const LONGEST_PAUSE: TimeDelta = TimeDelta::minutes(5);
/// How long finished mail stays listed.
const KEEP_FINISHED: TimeDelta = TimeDelta::days(7);

named_enum! {
    MailKind {
        Verify = "verify",
        Reset = "reset",
        PasswordChanged = "password_changed",
        AddressChanged = "address_changed",
        Approved = "approved",
        SecondFactorAdded = "totp_enabled",
        SecondFactorRemoved = "totp_disabled",
    }
}

named_enum! {
    MailStatus {
        Queued = "queued",
        Sent = "sent",
        Failed = "failed",
        /// Its link was used or voided before it could be sent.
        Cancelled = "cancelled",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct QueuedMail {
    pub id: Uuid,
    pub kind: MailKind,
    pub to: Email,
    pub link: Option<Uuid>,
    pub status: MailStatus,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub queued_at: Timestamp,
    /// While queued, the time of the next attempt; afterwards, when the row may be purged.
    pub due_at: Timestamp,
}

/// A mail ready to send. It holds no text of any user's, so nobody can use it to write to others.
#[derive(Debug)]
pub struct Letter {
    pub id: Uuid,
    pub kind: MailKind,
    pub to: Email,
    pub token: Option<Token>,
    pub date: Timestamp,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum MailError {
    /// This message will never be accepted.
    #[error("{0}")]
    Refused(String),
    /// The server is down, busy or misconfigured, and may take the message later.
    #[error("{0}")]
    Unavailable(String),
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Mailer: Send + Sync {
    fn send(&self, letter: &Letter) -> Result<(), MailError>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait MailStore {
    fn insert(&self, mail: &QueuedMail) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<QueuedMail>>;
    /// The queued mail that has been due longest.
    fn next_due(&self, now: Timestamp) -> Stored<Option<QueuedMail>>;
    /// Saves `new` only if the stored status and attempts are still those of `old`, and says so.
    fn replace(&self, old: &QueuedMail, new: &QueuedMail) -> Stored<bool>;
    /// Newest first.
    fn list(&self, status: Option<MailStatus>, window: Window) -> Stored<Page<QueuedMail>>;
}

impl Doorward {
    /// Takes the next mail that is due, for this instance alone to deliver.
    pub fn claim_mail(&self) -> Result<Option<QueuedMail>> {
        while let Some(due) = self.read(|db| Ok(db.mail().next_due(self.now())?))? {
            let claimed = QueuedMail {
                attempts: due.attempts + 1,
                due_at: self.now() + CLAIM,
                ..due.clone()
            };
            if self.write(|tx| Ok(tx.mail().replace(&due, &claimed)?))? {
                return Ok(Some(claimed));
            }
        }
        Ok(None)
    }

    /// Call well within every [`CLAIM`] while [`Doorward::send_mail`] runs.
    pub fn renew_mail_claim(&self, claimed: &QueuedMail) -> Result<()> {
        let renewed = QueuedMail { due_at: self.now() + CLAIM, ..claimed.clone() };
        self.write(|tx| Ok(tx.mail().replace(claimed, &renewed).map(drop)?))
    }

    /// Makes one attempt, and returns the state for [`Doorward::finish_mail`] to save.
    pub fn send_mail(&self, mailer: &dyn Mailer, claimed: &QueuedMail) -> Result<QueuedMail> {
        let outcome = self.compose(claimed)?.map(|letter| mailer.send(&letter));
        let now = self.now();
        let status = match &outcome {
            None => MailStatus::Cancelled,
            Some(Ok(())) => MailStatus::Sent,
            Some(Err(MailError::Unavailable(_))) if now - claimed.queued_at < GIVE_UP_AFTER => {
                MailStatus::Queued
            }
            Some(Err(_)) => MailStatus::Failed,
        };
        let pause = TimeDelta::seconds(1 << (claimed.attempts - 1).clamp(0, 16)).min(LONGEST_PAUSE);
        Ok(QueuedMail {
            status,
            last_error: outcome.and_then(Result::err).map(|error| printable(&error)),
            due_at: now + if status == MailStatus::Queued { pause } else { KEEP_FINISHED },
            ..claimed.clone()
        })
    }

    pub fn finish_mail(&self, claimed: &QueuedMail, attempted: &QueuedMail) -> Result<()> {
        self.write(|tx| Ok(tx.mail().replace(claimed, attempted).map(drop)?))
    }

    pub fn mail_queue(
        &self,
        caller: &Caller,
        status: Option<MailStatus>,
        window: Window,
    ) -> Result<Page<QueuedMail>> {
        self.require(caller, Permission::UsersRead)?;
        self.read(|db| Ok(db.mail().list(status, window)?))
    }

    /// Queues a failed mail again.
    pub fn retry_mail(&self, caller: &Caller, id: Uuid) -> Result<()> {
        self.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            self.write(|tx| {
                self.confirm_caller(tx, caller)?;
                let failed = tx.mail().find(id)?.filter(|mail| mail.status == MailStatus::Failed);
                let failed = failed.ok_or(Error::NotFound(Resource::Mail))?;
                let queued =
                    QueuedMail { status: MailStatus::Queued, due_at: self.now(), ..failed.clone() };
                tx.mail().replace(&failed, &queued)?;
                let event =
                    Event::about_system(Action::MailRetried).with("mail_id", id.to_string());
                self.record_by(tx, caller, event)
            })
        })
    }

    /// Tells the account's owner of a change. Notices to an unconfirmed address are capped, since
    /// it may be a stranger's.
    pub(crate) fn notify(&self, tx: &dyn Records, account: &Account, kind: MailKind) -> Result<()> {
        match &account.email {
            Some(to) if account.email_confirmed || self.may_mail(tx, to, kind)? => {
                self.queue_mail(tx, to, kind, None)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn queue_mail(
        &self,
        tx: &dyn Records,
        to: &Email,
        kind: MailKind,
        link: Option<&Link>,
    ) -> Result<()> {
        let now = self.now();
        Ok(tx.mail().insert(&QueuedMail {
            id: self.new_id()?,
            kind,
            to: to.clone(),
            link: link.map(|link| link.id),
            status: MailStatus::Queued,
            attempts: 0,
            last_error: None,
            queued_at: now,
            due_at: now,
        })?)
    }

    /// `None` if the mail's link is gone.
    fn compose(&self, mail: &QueuedMail) -> Result<Option<Letter>> {
        let (id, kind, to, date) = (mail.id, mail.kind, mail.to.clone(), self.now());
        let Some(link) = mail.link else {
            return Ok(Some(Letter { id, kind, to, token: None, date }));
        };
        self.read(|db| {
            let Some(link) = db.links().find(link)? else { return Ok(None) };
            let Some(account) = db.accounts().find(&AccountRef::Id(link.account))? else {
                return Ok(None);
            };
            Ok(Some(Letter { id, kind, to, token: Some(self.sign_link(&link, &account)?), date }))
        })
    }
}

/// The text comes from another server, and goes into the database and the log.
fn printable(error: &MailError) -> String {
    error.to_string().chars().map(|c| if c.is_control() { ' ' } else { c }).take(500).collect()
}
