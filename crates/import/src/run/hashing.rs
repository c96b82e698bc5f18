//! Making the hashes that rows wait for, on every core and outside any transaction.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::thread;

use doorward_domain::internal::{ImportChoices, OldPassword};
use doorward_domain::passwords::PasswordHash;
use doorward_domain::{Doorward, Fault};

use super::error::{ImportError, InFile};
use super::people::Reading;
use super::plan::Plan;
use super::spool::{Spool, SpoolWriter};

/// For each thread, between two reports of progress.
const BATCH: usize = 16;

pub(super) struct Hashes {
    spool: Spool,
    /// The number of each row, in order, and where its hash is.
    positions: VecDeque<(u64, u64)>,
}

impl Hashes {
    /// `wanted` has the numbers of the rows, in order.
    pub(super) fn make(
        doorward: &Doorward,
        plan: &mut Plan,
        choices: &ImportChoices,
        wanted: Vec<u64>,
        threads: NonZeroUsize,
        on_hash: &mut dyn FnMut(),
    ) -> Result<Self, ImportError> {
        let mut spool = SpoolWriter::new();
        let mut positions = VecDeque::new();
        let mut batch = Vec::new();
        let mut wanted = wanted.into_iter().peekable();
        for (number, row) in (0..).zip(plan.rows()?) {
            if wanted.next_if_eq(&number).is_none() {
                continue;
            }
            if let Reading::Person(person) = plan.read(&row.in_file(plan.file)?, doorward.now())? {
                batch.extend(person.password.map(|password| (number, password)));
            }
            if batch.len() == BATCH * threads.get() || wanted.peek().is_none() {
                for (number, hash) in hash_all(doorward, choices, &batch, threads)? {
                    let position = spool.push(hash.expose().as_bytes()).in_file(plan.file)?;
                    positions.push_back((number, position));
                    on_hash();
                }
                batch.clear();
            }
            if wanted.peek().is_none() {
                break;
            }
        }
        Ok(Self { spool: spool.finish().in_file(plan.file)?, positions })
    }

    /// Call for each row, in order.
    pub(super) fn take(&mut self, number: u64) -> std::io::Result<Option<PasswordHash>> {
        let Some((_, position)) = self.positions.pop_front_if(|(own, _)| *own == number) else {
            return Ok(None);
        };
        let hash = String::from_utf8(self.spool.get(position)?).map_err(std::io::Error::other)?;
        Ok(Some(PasswordHash::from_stored(hash)))
    }
}

fn hash_all(
    doorward: &Doorward,
    choices: &ImportChoices,
    batch: &[(u64, OldPassword)],
    threads: NonZeroUsize,
) -> doorward_domain::Result<Vec<(u64, PasswordHash)>> {
    let hash = |(number, password): &(u64, OldPassword)| {
        Ok((*number, doorward.imports().hash(password, choices)?))
    };
    thread::scope(|scope| {
        let shares = batch.chunks(batch.len().div_ceil(threads.get()).max(1));
        let workers = Vec::from_iter(
            shares.map(|share| scope.spawn(move || Vec::from_iter(share.iter().map(hash)))),
        );
        let panicked = |_| vec![Err(Fault::new("hashing a password failed").into())];
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_else(panicked)).collect()
    })
}
