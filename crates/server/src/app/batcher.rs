//! Lets concurrent requests share one trip to the database.
//!
//! Requests gather for a moment and are then looked up together. None joins a look-up that started
//! before it arrived, so no answer is stale.

use std::cell::RefCell;
use std::iter;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use doorward_domain::access::{Caller, Credentials};
use doorward_domain::{Doorward, Fault, Result};
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout;

const LARGEST_BATCH: usize = 256;
const LONGEST_QUEUE: usize = 8192;
const MOST_THREADS: usize = 4;

type Job = (Credentials, oneshot::Sender<Result<Caller>>);

pub(super) enum Batcher {
    /// On the request's own thread, for a database that answers sooner than another thread would.
    /// A batch is the requests that are ready at the same moment.
    Local(Arc<Doorward>),
    /// On threads that may wait. A batch is whatever arrived during the previous trip.
    Remote { queue: SyncSender<Box<Job>>, deadline: Duration },
}

thread_local! {
    static READY: RefCell<Vec<Job>> = RefCell::default();
}

impl Batcher {
    pub(super) fn remote(
        doorward: &Arc<Doorward>,
        workers: NonZeroUsize,
        deadline: Duration,
    ) -> Result<Self, Fault> {
        let (queue, jobs) = mpsc::sync_channel(LONGEST_QUEUE);
        let jobs = Arc::new(Mutex::new(jobs));
        for _ in 0..workers.get().min(MOST_THREADS) {
            let (doorward, jobs) = (doorward.clone(), jobs.clone());
            let serve = move || {
                iter::from_fn(|| next_batch(&jobs.lock()))
                    .for_each(|batch| answer(&doorward, batch))
            };
            thread::Builder::new().name("credentials".into()).spawn(serve).map_err(Fault::new)?;
        }
        Ok(Self::Remote { queue, deadline })
    }

    pub(super) async fn authenticate(&self, credentials: Credentials) -> Result<Caller> {
        let (reply, outcome) = oneshot::channel();
        let outcome = match self {
            Self::Local(doorward) => {
                if READY.with_borrow(Vec::is_empty) {
                    // A new task runs after those that are already ready, and so finds their jobs too.
                    let doorward = doorward.clone();
                    actix_web::rt::spawn(async move { answer(&doorward, READY.take()) });
                }
                READY.with_borrow_mut(|jobs| jobs.push((credentials, reply)));
                outcome.await
            }
            Self::Remote { queue, deadline } => {
                (queue.try_send(Box::new((credentials, reply)))).map_err(|_| {
                    Fault::new("too many credential checks are waiting for the database")
                })?;
                timeout(*deadline, outcome).await.map_err(|_| super::too_slow())?
            }
        };
        outcome.map_err(Fault::new)?
    }
}

/// `None` once the server has stopped.
fn next_batch(jobs: &Receiver<Box<Job>>) -> Option<Vec<Job>> {
    let waiting = iter::once(jobs.recv().ok()?).chain(jobs.try_iter()).map(|job| *job);
    Some(waiting.filter(|(_, reply)| !reply.is_closed()).take(LARGEST_BATCH).collect())
}

fn answer(doorward: &Doorward, batch: Vec<Job>) {
    let (requests, replies): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
    for (reply, outcome) in replies.into_iter().zip(doorward.authenticate_all(requests)) {
        // An error here means only that the client has gone.
        let _ = reply.send(outcome);
    }
}
