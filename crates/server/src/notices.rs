//! Sending logout notices. Each application's go out on a thread of their own, so that one which is
//! slow to answer delays no other.

use std::sync::Arc;
use std::thread;

use doorward_domain::internal::{LogoutNotice, Outbound, Recipients};
use doorward_domain::mail::MailStatus;
use doorward_domain::{Fault, Result};
use doorward_web::App;
use parking_lot::Mutex;
use uuid::Uuid;

use crate::outbox::attempt;

/// Applications that are being sent to at once.
const MOST_THREADS: usize = 64;

pub(crate) struct Courier {
    app: App,
    outbound: Arc<dyn Outbound>,
    /// The applications that have a thread.
    busy: Mutex<Vec<Uuid>>,
}

impl Courier {
    pub(crate) fn new(app: &App, outbound: Arc<dyn Outbound>) -> Self {
        Self { app: app.clone(), outbound, busy: Mutex::default() }
    }

    /// Starts a thread for each application that has a notice due and none yet.
    pub(crate) fn dispatch(
        self: &Arc<Self>,
        is_stopping: impl Fn() -> bool + Clone + Send + 'static,
    ) -> Result<()> {
        loop {
            let busy = self.busy.lock().clone();
            if is_stopping() || busy.len() >= MOST_THREADS {
                return Ok(());
            }
            let notices = self.app.doorward.logout_notices();
            let Some(first) = notices.claim_for(&Recipients::AllBut(busy))? else { return Ok(()) };
            let turn = Turn::take(self, first.application);
            let is_stopping = is_stopping.clone();
            let work = move || {
                if let Err(error) = turn.courier.drain(first, is_stopping) {
                    tracing::warn!(%error, "a logout notice will be tried again");
                }
                drop(turn);
            };
            thread::Builder::new().name("notices".into()).spawn(work).map_err(Fault::new)?;
        }
    }

    /// Sends `first`, and then whatever else is due for its application.
    fn drain(&self, first: LogoutNotice, is_stopping: impl Fn() -> bool) -> Result<()> {
        let doorward = &self.app.doorward;
        let recipient = Recipients::Only(first.application);
        let mut next = Some(first);
        while let Some(claimed) = next {
            attempt(&doorward.outbox(), &claimed, &is_stopping, || self.send(&claimed))?;
            next = if is_stopping() {
                None
            } else {
                doorward.logout_notices().claim_for(&recipient)?
            };
        }
        Ok(())
    }

    fn send(&self, claimed: &LogoutNotice) -> Result<LogoutNotice> {
        let notices = self.app.doorward.logout_notices();
        let attempted = notices.deliver(&*self.outbound, &self.app.config.base_url, claimed)?;
        let application = tracing::field::display(claimed.application);
        let error = attempted.delivery.error();
        match attempted.delivery.status {
            MailStatus::Sent => tracing::info!(application, "logout notice sent"),
            MailStatus::Queued => {
                tracing::warn!(application, error, "logout notice not sent; it will be tried again")
            }
            MailStatus::Failed => tracing::error!(application, error, "logout notice given up"),
            MailStatus::Cancelled => {}
        }
        Ok(attempted)
    }
}

/// Counts an application as busy until it is dropped, however its thread ends.
struct Turn {
    courier: Arc<Courier>,
    application: Uuid,
}

impl Turn {
    fn take(courier: &Arc<Courier>, application: Uuid) -> Self {
        courier.busy.lock().push(application);
        Self { courier: courier.clone(), application }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.courier.busy.lock().retain(|id| *id != self.application);
    }
}
