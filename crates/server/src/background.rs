//! The work that runs beside requests, each job on its own thread so that none delays another.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use doorward_domain::access::Caller;
use doorward_domain::internal::Queued;
use doorward_domain::{Doorward, Fault, Result};
use doorward_web::App;
use parking_lot::{Condvar, Mutex};

use crate::notices::Courier;
use crate::outbox::Post;

const OUTBOX_POLL: Duration = Duration::from_millis(200);
const SECOND: Duration = Duration::from_secs(1);
const SAVE_ACTIVITY: Duration = Duration::from_secs(2);
const MEASURE_BACKLOG: Duration = Duration::from_secs(5);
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
    pub(crate) fn start(app: &App, post: Post, courier: Courier) -> Result<Self, Fault> {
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
        let post = Arc::new(post);
        background.keep_sending("mail", &post, Post::send_mail)?;
        background.keep_sending("invitations", &post, Post::send_invitation)?;
        background.keep_notifying(app, courier)?;
        if app.config.metrics {
            let app = app.clone();
            background.every("backlog", MEASURE_BACKLOG, move || {
                let backlog = app.doorward.mail_backlog().measure(&Caller::operator())?;
                app.metrics.mail.set_backlog(&backlog);
                Ok(())
            })?;
        }
        Ok(background)
    }

    /// Each kind of message has its own thread, so that a long list of invitations delays no reset link.
    fn keep_sending<M: Queued + Sync + 'static>(
        &self,
        name: &'static str,
        post: &Arc<Post>,
        send: fn(&Post, &M) -> Result<M>,
    ) -> Result<(), Fault> {
        let post = post.clone();
        let shared = self.0.clone();
        self.every(name, OUTBOX_POLL, move || post.drain(|| shared.state.lock().stopping, send))
    }

    fn keep_notifying(&self, app: &App, courier: Courier) -> Result<(), Fault> {
        let doorward = app.doorward.clone();
        let courier = Arc::new(courier);
        let shared = self.0.clone();
        let is_stopping = move || shared.state.lock().stopping;
        self.every("logout notices", OUTBOX_POLL, move || {
            loop {
                let reviewed = doorward.logout_notices().review_visits()?;
                courier.dispatch(is_stopping.clone())?;
                if reviewed == 0 || is_stopping() {
                    return Ok(());
                }
            }
        })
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
            let mut failing = false;
            let mut last_run = false;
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
