//! Lets concurrent requests share one trip to a remote database.
//!
//! While one look-up is on its way, new ones gather, and they all go in the next. None joins a
//! query that started before it arrived, so no answer is stale.

use std::iter;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use doorward_domain::access::{Caller, Credentials};
use doorward_domain::{Doorward, Fault, Result};
use parking_lot::Mutex;
use tokio::sync::oneshot;

const LARGEST_BATCH: usize = 256;
const LONGEST_QUEUE: usize = 8192;
const MOST_THREADS: usize = 4;

type Job = Box<(Credentials, oneshot::Sender<Result<Caller>>)>;

pub(super) struct Batcher(SyncSender<Job>);

impl Batcher {
    pub(super) fn start(doorward: &Arc<Doorward>, workers: NonZeroUsize) -> Result<Self, Fault> {
        let (sender, queue) = mpsc::sync_channel(LONGEST_QUEUE);
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..workers.get().min(MOST_THREADS) {
            let (doorward, queue) = (doorward.clone(), queue.clone());
            let thread = thread::Builder::new().name("credentials".into());
            thread.spawn(move || serve(&doorward, &queue)).map_err(Fault::new)?;
        }
        Ok(Self(sender))
    }

    pub(super) async fn authenticate(&self, credentials: Credentials) -> Result<Caller> {
        let (reply, answer) = oneshot::channel();
        (self.0.try_send(Box::new((credentials, reply))))
            .map_err(|_| Fault::new("too many credential checks are waiting for the database"))?;
        answer.await.map_err(Fault::new)?
    }
}

fn serve(doorward: &Doorward, queue: &Mutex<Receiver<Job>>) {
    loop {
        let (requests, replies): (Vec<_>, Vec<_>) = {
            let queue = queue.lock();
            let Ok(first) = queue.recv() else { return };
            let waiting = iter::once(first).chain(queue.try_iter()).map(|job| *job);
            waiting.filter(|(_, reply)| !reply.is_closed()).take(LARGEST_BATCH).unzip()
        };
        for (reply, outcome) in replies.into_iter().zip(doorward.authenticate_all(requests)) {
            // An error here means only that the client has gone.
            let _ = reply.send(outcome);
        }
    }
}
