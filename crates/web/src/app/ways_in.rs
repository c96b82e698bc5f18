//! Running the use cases of the ways in that are not the password.

use doorward_domain::internal::{Passkeys, Reached, Step, Tried, Upstream, WayInRefusal};
use doorward_domain::{Fault, Result};
use tokio::sync::oneshot;

use super::App;
use crate::error_codes::way_in_status;
use crate::{Failure, Outcome};

/// Each host holds only a few dozen, so it takes many silent providers to use them all.
pub(super) const UPSTREAM_THREADS: usize = 1024;

impl App {
    pub async fn with_passkeys<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Passkeys) -> Tried<T> + Send + 'static,
    ) -> Outcome<T> {
        let site = self.config.passkeys.clone().ok_or(WayInRefusal::NoPasskeySite)?;
        Ok(self.run(move |doorward| use_case(&doorward.passkeys(&site))).await??)
    }

    pub async fn with_upstream<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Upstream) -> Tried<T> + Send + 'static,
    ) -> Outcome<T> {
        let app = self.clone();
        Ok(self.run_apart(move || use_case(&app.doorward.upstream(&app.config.base_url))).await??)
    }

    /// Runs a use case that waits for an identity provider. It gets a thread of its own, so that a
    /// provider that is down leaves those of the other requests free.
    pub async fn run_apart<T: Send + 'static>(
        &self,
        use_case: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = self.upstream_threads.clone().try_acquire_owned();
        let turn =
            turn.map_err(|_| Fault::new("too many requests are waiting for identity providers"))?;
        let (answer, answered) = oneshot::channel();
        let work = move || {
            let _until_it_ends = turn;
            drop(answer.send(use_case()));
        };
        std::thread::Builder::new().name("upstream".into()).spawn(work).map_err(Fault::new)?;
        self.observed(answered.await.unwrap_or_else(|panic| Err(Fault::new(panic).into())))
    }

    /// Counts a step of signing in among the logins, if it is the last.
    pub fn counted(&self, outcome: Outcome<Reached>) -> Outcome<Reached> {
        match &outcome {
            Ok(Reached { step: Step::SignedIn(_), .. }) => self.metrics.count_login(),
            Ok(Reached { step: Step::MustEnrol(_), .. }) => self.metrics.count_required_enrolment(),
            Err(Failure::WayIn(refusal)) if way_in_status(*refusal) != 404 => {
                self.metrics.count_failed_login(refusal.code());
            }
            _ => {}
        }
        outcome
    }
}
