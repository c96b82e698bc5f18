use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::access::Caller;
use crate::model::accounts::AccountRef;
use crate::model::events::Event;
use crate::model::mail::{
    CLAIM, GIVE_UP_AFTER, KEEP_FINISHED, LONGEST_PAUSE, Letter, MailError, MailStatus, QueuedMail,
};
use crate::model::roles::Permission;
use crate::model::{Error, Page, Resource, Result, Window};
use crate::ports::mail::Mailer;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::confirm_caller;
use crate::use_cases::links::issuing::sign_link;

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
        let outcome = compose(self, claimed)?.map(|letter| mailer.send(&letter));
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
                confirm_caller(tx, caller)?;
                let failed = tx.mail().find(id)?.filter(|mail| mail.status == MailStatus::Failed);
                let failed = failed.ok_or(Error::NotFound(Resource::Mail))?;
                let queued =
                    QueuedMail { status: MailStatus::Queued, due_at: self.now(), ..failed.clone() };
                tx.mail().replace(&failed, &queued)?;
                self.record(tx, caller, Event::MailRetried(id))
            })
        })
    }
}

/// `None` if the mail's link is gone.
fn compose(doorward: &Doorward, mail: &QueuedMail) -> Result<Option<Letter>> {
    let (id, kind, to, date) = (mail.id, mail.kind, mail.to.clone(), doorward.now());
    let Some(link) = mail.link else {
        return Ok(Some(Letter { id, kind, to, token: None, date }));
    };
    doorward.read(|db| {
        let Some(link) = db.links().find(link)? else { return Ok(None) };
        let Some(account) = db.accounts().find(&AccountRef::Id(link.account))? else {
            return Ok(None);
        };
        Ok(Some(Letter { id, kind, to, token: Some(sign_link(doorward, &link, &account)?), date }))
    })
}

/// The text comes from another server, and goes into the database and the log.
fn printable(error: &MailError) -> String {
    error.to_string().chars().map(|c| if c.is_control() { ' ' } else { c }).take(500).collect()
}
