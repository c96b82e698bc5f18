//! The work that runs beside requests, each job on its own thread so that none delays another.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use doorward_domain::mail::{CLAIM, MailStatus, Mailer, QueuedMail};
use doorward_domain::{Doorward, Fault, Result};
use doorward_web::App;
use parking_lot::{Condvar, Mutex};

const MAIL_POLL: Duration = Duration::from_millis(200);
const SECOND: Duration = Duration::from_secs(1);
const SAVE_ACTIVITY: Duration = Duration::from_secs(2);
const PURGE: Duration = Duration::from_secs(600);
/// How long a job that is stuck on a dead server can delay the exit.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub(crate) struct Background(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    stopping: bool,
    running: usize,
}

impl Background {
    pub(crate) fn start(app: &App, mailer: Arc<dyn Mailer>) -> Result<Self, Fault> {
        let background = Self::default();
        let job = |use_case: fn(&Doorward) -> Result<()>| {
            let doorward = app.doorward.clone();
            move || use_case(&doorward)
        };
        background.every("seal", SECOND, job(Doorward::seal_audit_log))?;
        background.every("activity", SAVE_ACTIVITY, job(Doorward::save_activity))?;
        background.every("purge", PURGE, job(Doorward::purge))?;
        if app.doorward.policy().public_key_tokens {
            background.every("signing keys", SECOND, job(Doorward::load_signing_keys))?;
        }
        let (app, handle) = (app.clone(), background.clone());
        background.every("mail", MAIL_POLL, move || {
            while !handle.0.state.lock().stopping
                && let Some(claimed) = app.doorward.claim_mail()?
            {
                deliver(&app, &*mailer, &claimed)?;
            }
            Ok(())
        })?;
        Ok(background)
    }

    /// Runs `job` now, after each `pause`, and a last time when the server stops.
    pub(crate) fn every(
        &self,
        name: &'static str,
        pause: Duration,
        job: impl Fn() -> Result<()> + Send + 'static,
    ) -> Result<(), Fault> {
        let shared = self.0.clone();
        let repeat = move || {
            let (mut failing, mut last_run) = (false, false);
            loop {
                // An outage is logged when it starts and when it ends, not at every attempt.
                let outcome = job();
                match &outcome {
                    Err(error) if !failing => {
                        tracing::error!(job = name, %error, "a background job failed")
                    }
                    Ok(()) if failing => tracing::info!(job = name, "a background job works again"),
                    _ => {}
                }
                failing = outcome.is_err();
                let mut state = shared.state.lock();
                if last_run {
                    state.running -= 1;
                    shared.changed.notify_all();
                    return;
                }
                shared.changed.wait_while_for(&mut state, |state| !state.stopping, pause);
                last_run = state.stopping;
            }
        };
        thread::Builder::new().name(name.into()).spawn(repeat).map_err(Fault::new)?;
        self.0.state.lock().running += 1;
        Ok(())
    }

    pub(crate) fn stop(&self) {
        let mut state = self.0.state.lock();
        state.stopping = true;
        self.0.changed.notify_all();
        self.0.changed.wait_while_until(
            &mut state,
            |state| state.running > 0,
            Instant::now() + STOP_TIMEOUT,
        );
    }
}

/// Keeps the claim alive for as long as the mail server takes. The claim itself stays short, so
/// that after a crash the mail soon goes out from elsewhere.
fn deliver(app: &App, mailer: &dyn Mailer, claimed: &QueuedMail) -> Result<()> {
    let (sending, finished) = mpsc::channel::<()>();
    let attempted = thread::scope(|scope| {
        scope.spawn(move || {
            let pause = (CLAIM / 4).to_std().unwrap_or(SECOND);
            while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = app.doorward.renew_mail_claim(claimed) {
                    tracing::warn!(%error, "cannot renew the claim on a mail that is being sent");
                }
            }
        });
        let _until_done = sending;
        app.doorward.send_mail(mailer, claimed)
    })?;
    let (id, kind, error) = (attempted.id, attempted.kind.name(), attempted.last_error.as_deref());
    match attempted.status {
        MailStatus::Sent => tracing::info!(%id, kind, "mail sent"),
        MailStatus::Queued => {
            tracing::warn!(%id, kind, error, "mail not sent; it will be tried again")
        }
        MailStatus::Failed => tracing::error!(%id, kind, error, "mail refused permanently"),
        MailStatus::Cancelled => tracing::debug!(%id, kind, "mail dropped, since its link is void"),
    }
    app.metrics.count_mail(attempted.status);
    app.doorward.finish_mail(claimed, &attempted)
}
