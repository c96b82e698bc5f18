//! Sending and listing mail of every kind, also those that came after the first release.

use super::backlog::MailBacklog;
use crate::model::access::Caller;
use crate::model::mail::QueuedMail;
use crate::model::outbox::{DeliveryStatus, Sending};
use crate::model::ways_in::{LaterLetter, LaterMail, ListedMail};
use crate::model::{Page, Result, Window};
use crate::ports::mail::Mailer;
use crate::ports::ways_in::LaterMailer;
use crate::use_cases::email_sign_in::mailed_secrets;
use crate::use_cases::sign_in::ceremonies::open_ceremony;
use uuid::Uuid;

impl MailBacklog<'_> {
    /// Like [`Doorward::mail_queue`](crate::use_cases::Doorward::mail_queue), with each mail's true kind.
    pub fn queue(
        &self,
        caller: &Caller,
        status: Option<DeliveryStatus>,
        window: Window,
    ) -> Result<Page<ListedMail>> {
        let page = self.doorward.mail_queue(caller, status, window)?;
        let kinds = self.later_kinds(&Vec::from_iter(page.items.iter().map(|mail| mail.id)))?;
        Ok(page.map(|mail| {
            let later = kinds.iter().find(|(id, _)| *id == mail.id);
            ListedMail { kind: later.map_or(mail.kind.name(), |(_, kind)| kind.name()), mail }
        }))
    }

    /// Makes one attempt, and returns the state for the outbox to save.
    pub fn deliver(
        &self,
        mailer: &dyn Mailer,
        later_mailer: &dyn LaterMailer,
        claimed: &QueuedMail,
    ) -> Result<ListedMail> {
        let doorward = self.doorward;
        let Some((_, kind)) = self.later_kinds(&[claimed.id])?.pop() else {
            return Ok(ListedMail {
                mail: doorward.send_mail(mailer, claimed)?,
                kind: claimed.kind.name(),
            });
        };
        let ceremony = claimed
            .link
            .map_or(Ok(None), |id| doorward.read(|db| open_ceremony(doorward, db, id)))?;
        let sending = if claimed.link.is_some() && ceremony.is_none() {
            Sending::Cancelled
        } else {
            let secrets = ceremony.map(|ceremony| mailed_secrets(doorward, &ceremony));
            let letter = LaterLetter {
                id: claimed.id,
                kind,
                to: claimed.to.clone(),
                secrets,
                date: doorward.now(),
            };
            later_mailer.send_later(&letter).map_or_else(Sending::Failed, |()| Sending::Sent)
        };
        Ok(ListedMail { mail: doorward.outbox().attempted(claimed, sending), kind: kind.name() })
    }

    fn later_kinds(&self, mail: &[Uuid]) -> Result<Vec<(Uuid, LaterMail)>> {
        self.doorward.read(|db| {
            Ok(db.mail_records().map_or(Ok(Vec::new()), |records| records.kinds(mail))?)
        })
    }
}
