//! Sending the messages that wait in an outbox.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use doorward_domain::Result;
use doorward_domain::internal::{
    Invitation, InvitationMailer, LaterMailer, ListedMail, Message, Outbox, Pause, Queued,
};
use doorward_domain::mail::{CLAIM, MailStatus, Mailer, QueuedMail};
use doorward_web::App;
use parking_lot::Mutex;

const SAVE_AGAIN: Duration = Duration::from_millis(100);

/// What carries mail of every kind.
pub(crate) trait Carrier: Mailer + InvitationMailer + LaterMailer {}

impl<T: Mailer + InvitationMailer + LaterMailer> Carrier for T {}

pub(crate) struct Post {
    app: App,
    carrier: Box<dyn Carrier>,
    /// `None` while mail becomes files.
    server: Option<Arc<MailServer>>,
}

/// How this instance's attempts at the mail server have gone of late.
pub(crate) struct MailServer {
    app: App,
    pause: Mutex<Pause>,
}

impl MailServer {
    pub(crate) fn new(app: &App) -> Self {
        Self { app: app.clone(), pause: Mutex::default() }
    }

    /// A server that refuses one recipient or message does work.
    pub(crate) fn note(&self, works: bool) {
        let mut pause = self.pause.lock();
        *pause =
            if works { Pause::default() } else { pause.after_failure(self.app.doorward.now()) };
        self.app.metrics.mail.set_server_up(works);
    }

    fn is_paused(&self) -> bool {
        self.pause.lock().holds(self.app.doorward.now())
    }
}

impl Post {
    pub(crate) fn into_files(app: &App, carrier: impl Carrier + 'static) -> Self {
        Self { app: app.clone(), carrier: Box::new(carrier), server: None }
    }

    /// `carrier` must tell `server` how each attempt went.
    pub(crate) fn through(
        app: &App,
        server: Arc<MailServer>,
        carrier: impl Carrier + 'static,
    ) -> Self {
        Self { server: Some(server), ..Self::into_files(app, carrier) }
    }

    /// Sends one message after another, until none is due, the mail server is paused, or Doorward stops.
    pub(crate) fn drain<M: Queued + Sync>(
        &self,
        is_stopping: impl Fn() -> bool,
        send: fn(&Self, &M) -> Result<M>,
    ) -> Result<()> {
        let outbox = self.app.doorward.outbox();
        while !is_stopping()
            && !self.server.as_deref().is_some_and(MailServer::is_paused)
            && let Some(claimed) = outbox.claim()?
        {
            attempt(&outbox, &claimed, &is_stopping, || send(self, &claimed))?;
        }
        Ok(())
    }

    pub(crate) fn send_mail(&self, claimed: &QueuedMail) -> Result<QueuedMail> {
        let ListedMail { mail, kind } =
            self.app.doorward.mail_backlog().deliver(&*self.carrier, &*self.carrier, claimed)?;
        Ok(self.reported(mail, claimed.id, kind))
    }

    pub(crate) fn send_invitation(&self, claimed: &Invitation) -> Result<Invitation> {
        let attempted = self.app.doorward.invitations().send(&*self.carrier, claimed);
        Ok(self.reported(attempted, claimed.id, "invitation"))
    }

    fn reported<M: Message>(&self, attempted: M, id: impl Display, kind: &str) -> M {
        let delivery = attempted.delivery();
        let error = delivery.error();
        match delivery.status {
            // The carrier has logged the file's name.
            MailStatus::Sent if self.server.is_none() => {}
            MailStatus::Sent => tracing::info!(%id, kind, "mail sent"),
            MailStatus::Queued => {
                tracing::warn!(%id, kind, error, "mail not sent; it will be tried again")
            }
            MailStatus::Failed => tracing::error!(%id, kind, error, "mail refused permanently"),
            MailStatus::Cancelled => {
                tracing::debug!(%id, kind, "mail dropped, since its link is void")
            }
        }
        self.app.metrics.mail.count_attempt(delivery.status);
        if self.server.is_none() { attempted.with_delivery(delivery.filed()) } else { attempted }
    }
}

/// Sends a claimed message of any kind, and saves how that went.
pub(crate) fn attempt<M: Queued + Sync>(
    outbox: &Outbox<M>,
    claimed: &M,
    is_stopping: impl Fn() -> bool,
    send: impl FnOnce() -> Result<M>,
) -> Result<()> {
    let attempted = keeping_claim(outbox, claimed, send)?;
    insisting(is_stopping, || outbox.finish(claimed, &attempted))
}

/// Keeps the claim alive for as long as the receiver takes. The claim itself stays short, so that
/// after a crash the message soon goes out from elsewhere.
fn keeping_claim<M: Queued + Sync, T>(
    outbox: &Outbox<M>,
    claimed: &M,
    work: impl FnOnce() -> T,
) -> T {
    let pause = (CLAIM / 4).to_std().unwrap_or_default();
    let (working, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = outbox.renew(claimed) {
                    tracing::warn!(%error, "cannot renew the claim on a message that is being sent");
                }
            }
        });
        // Dropping this ends the loop above, even if `work` panics.
        let _working = working;
        work()
    })
}

/// Saves an attempt's outcome through an outage, since a message whose claim lapses is sent again.
fn insisting(is_stopping: impl Fn() -> bool, save: impl Fn() -> Result<()>) -> Result<()> {
    let mut saved = save().inspect_err(
        |error| tracing::warn!(%error, "cannot save how a message fared; it will be saved later"),
    );
    while saved.is_err() && !is_stopping() {
        thread::sleep(SAVE_AGAIN);
        saved = save();
    }
    saved
}
