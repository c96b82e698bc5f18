//! Work that threads of its own do in batches. A batch is whatever arrived during the previous one.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};
use std::{iter, thread};

use doorward_domain::{Fault, Result};
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout_at;

use crate::deadline;

const LARGEST_BATCH: usize = 256;
const LONGEST_QUEUE: usize = 8192;

pub(super) type Job<Request, Answer> = (Request, oneshot::Sender<Result<Answer>>);

/// A job, and when its client stops waiting.
type Waiting<Request, Answer> = (Job<Request, Answer>, Instant);

pub(super) struct Queue<Request, Answer> {
    name: &'static str,
    /// Boxed, since the channel allocates all its places at once.
    jobs: SyncSender<Box<Waiting<Request, Answer>>>,
    deadline: Duration,
}

impl<Request: Send + 'static, Answer: Send + 'static> Queue<Request, Answer> {
    /// `work` gives one answer per request, in order. The threads end when the queue is dropped.
    pub(super) fn start(
        name: &'static str,
        threads: usize,
        deadline: Duration,
        work: impl Fn(Vec<Request>) -> Vec<Result<Answer>> + Clone + Send + 'static,
    ) -> Result<Self, Fault> {
        let (jobs, waiting) = mpsc::sync_channel(LONGEST_QUEUE);
        let waiting = Arc::new(Mutex::new(waiting));
        for _ in 0..threads {
            let work = work.clone();
            let waiting = waiting.clone();
            let serve = move || {
                for batch in iter::from_fn(|| next_batch(&waiting.lock())) {
                    let (jobs, times): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
                    if let Some(earliest) = times.into_iter().min() {
                        deadline::before(earliest, || answer(jobs, &work));
                    }
                }
            };
            thread::Builder::new().name(name.into()).spawn(serve).map_err(Fault::new)?;
        }
        Ok(Self { name, jobs, deadline })
    }

    pub(super) async fn ask(&self, request: Request) -> Result<Answer> {
        let (reply, outcome) = oneshot::channel();
        let answered_at = Instant::now() + self.deadline;
        (self.jobs.try_send(Box::new(((request, reply), answered_at))))
            .map_err(|_| Fault(format!("too many {} are waiting for the database", self.name)))?;
        let answered = timeout_at(answered_at.into(), outcome).await;
        answered.map_err(|_| super::too_slow())?.map_err(Fault::new)?
    }
}

/// Leaves out a job whose client has had its 503, and would not expect the work to be done.
fn next_batch<Request, Answer>(
    jobs: &Receiver<Box<Waiting<Request, Answer>>>,
) -> Option<Vec<Waiting<Request, Answer>>> {
    let waiting = iter::once(jobs.recv().ok()?).chain(jobs.try_iter()).map(|job| *job);
    Some(waiting.filter(|((_, reply), _)| !reply.is_closed()).take(LARGEST_BATCH).collect())
}

pub(super) fn answer<Request, Answer>(
    batch: Vec<Job<Request, Answer>>,
    work: impl FnOnce(Vec<Request>) -> Vec<Result<Answer>>,
) {
    let (requests, replies): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
    for (reply, outcome) in replies.into_iter().zip(work(requests)) {
        // An error here means only that the client has gone.
        let _ = reply.send(outcome);
    }
}
