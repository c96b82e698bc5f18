//! Lets concurrent requests share one trip to the database for their credentials.
//!
//! Requests gather for a moment and are then looked up together. None joins a look-up that started
//! before it arrived, so no answer is stale.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::sync::Arc;

use doorward_domain::internal::{Identified, Inquiry};
use doorward_domain::{Doorward, Fault, Result};
use tokio::sync::oneshot;

use super::Placement;
use super::queue::{Job, Queue, answer};

const MOST_THREADS: usize = 4;

pub(super) enum Authenticator {
    /// On the request's own thread, for a database that answers sooner than another thread would.
    /// A batch is the requests that are ready at the same moment.
    Local(Arc<Doorward>),
    /// On threads that may wait.
    Remote(Queue<Inquiry, Identified>),
}

thread_local! {
    static READY: RefCell<Vec<Job<Inquiry, Identified>>> = RefCell::default();
}

impl Authenticator {
    pub(super) fn new(
        doorward: Arc<Doorward>,
        workers: NonZeroUsize,
        placement: Placement,
    ) -> Result<Self, Fault> {
        if placement.credentials_are_local {
            return Ok(Self::Local(doorward));
        }
        let threads = workers.get().min(MOST_THREADS);
        let work = move |requests| doorward.applications().identify_all(requests);
        Queue::start("credentials", threads, placement.deadline, work).map(Self::Remote)
    }

    pub(super) async fn identify(&self, inquiry: Inquiry) -> Result<Identified> {
        let doorward = match self {
            Self::Remote(queue) => return queue.ask(inquiry).await,
            Self::Local(doorward) => doorward,
        };
        if READY.with_borrow(Vec::is_empty) {
            // A new task runs after those that are already ready, and so finds their jobs too.
            let doorward = doorward.clone();
            let work = move |requests| doorward.applications().identify_all(requests);
            actix_web::rt::spawn(async move { answer(READY.take(), work) });
        }
        let (reply, outcome) = oneshot::channel();
        READY.with_borrow_mut(|jobs| jobs.push((inquiry, reply)));
        outcome.await.map_err(Fault::new)?
    }
}
