//! Sending the messages that wait in an outbox.

use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use doorward_domain::internal::{Delivery, Invitation, InvitationMailer, Message, Outbox, Queued};
use doorward_domain::mail::{CLAIM, MailStatus, Mailer, QueuedMail};
use doorward_domain::{Doorward, Result};
use doorward_web::App;

/// What carries mail of every kind.
pub(crate) trait Post: Mailer + InvitationMailer {}

impl<T: Mailer + InvitationMailer> Post for T {}

/// Sends one message after another, until none is due or the server stops.
pub(crate) fn drain<M: Queued + Sync>(
    doorward: &Doorward,
    is_stopping: impl Fn() -> bool,
    send: impl Fn(&M) -> Result<M>,
) -> Result<()> {
    let outbox = doorward.outbox();
    while !is_stopping()
        && let Some(claimed) = outbox.claim()?
    {
        let attempted = keeping_claim(&outbox, &claimed, || send(&claimed))?;
        outbox.finish(&claimed, &attempted)?;
    }
    Ok(())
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

pub(crate) fn send_mail(app: &App, post: &dyn Post, claimed: &QueuedMail) -> Result<QueuedMail> {
    let attempted = app.doorward.send_mail(post, claimed)?;
    report(app, attempted.id, attempted.kind.name(), &attempted.delivery());
    Ok(attempted)
}

pub(crate) fn send_invitation(
    app: &App,
    post: &dyn Post,
    claimed: &Invitation,
) -> Result<Invitation> {
    let attempted = app.doorward.invitations().send(post, claimed);
    report(app, attempted.id, "invitation", &attempted.delivery);
    Ok(attempted)
}

fn report(app: &App, id: impl Display, kind: &str, attempted: &Delivery) {
    let error = attempted.last_error.as_deref();
    match attempted.status {
        MailStatus::Sent => tracing::info!(%id, kind, "mail sent"),
        MailStatus::Queued => {
            tracing::warn!(%id, kind, error, "mail not sent; it will be tried again")
        }
        MailStatus::Failed => tracing::error!(%id, kind, error, "mail refused permanently"),
        MailStatus::Cancelled => tracing::debug!(%id, kind, "mail dropped, since its link is void"),
    }
    app.metrics.count_mail(attempted.status);
}
