//! Work that threads of its own do in batches. A batch is whatever arrived during the previous one.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;
use std::{iter, thread};

use doorward_domain::{Fault, Result};
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout;

const LARGEST_BATCH: usize = 256;
const LONGEST_QUEUE: usize = 8192;

pub(super) type Job<Request, Answer> = (Request, oneshot::Sender<Result<Answer>>);

pub(super) struct Queue<Request, Answer> {
    name: &'static str,
    /// Boxed, since the channel allocates all its places at once.
    jobs: SyncSender<Box<Job<Request, Answer>>>,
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
                iter::from_fn(|| next_batch(&waiting.lock())).for_each(|batch| answer(batch, &work))
            };
            thread::Builder::new().name(name.into()).spawn(serve).map_err(Fault::new)?;
        }
        Ok(Self { name, jobs, deadline })
    }

    pub(super) async fn ask(&self, request: Request) -> Result<Answer> {
        let (reply, outcome) = oneshot::channel();
        (self.jobs.try_send(Box::new((request, reply))))
            .map_err(|_| Fault(format!("too many {} are waiting for the database", self.name)))?;
        timeout(self.deadline, outcome).await.map_err(|_| super::too_slow())?.map_err(Fault::new)?
    }
}

/// Leaves out a job whose client has had its 503, and would not expect the work to be done.
fn next_batch<Request, Answer>(
    jobs: &Receiver<Box<Job<Request, Answer>>>,
) -> Option<Vec<Job<Request, Answer>>> {
    let waiting = iter::once(jobs.recv().ok()?).chain(jobs.try_iter()).map(|job| *job);
    Some(waiting.filter(|(_, reply)| !reply.is_closed()).take(LARGEST_BATCH).collect())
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
