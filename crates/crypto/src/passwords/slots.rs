//! A bounded number of places to hash in.

use std::mem;
use std::num::NonZeroUsize;

use argon2::{Argon2, Block};
use doorward_domain::Fault;
use parking_lot::{Condvar, Mutex};

pub(super) struct Slots {
    state: Mutex<State>,
    freed: Condvar,
}

struct State {
    /// The working memory of each free slot.
    free: Vec<Vec<Block>>,
    waiting: usize,
}

/// Hands its memory to the next caller in line, or frees it if there is none: a burst then costs no
/// page faults, and an idle server holds nothing.
pub(super) struct Slot<'a> {
    slots: &'a Slots,
    memory: Vec<Block>,
}

impl Slots {
    pub(super) fn new(count: NonZeroUsize) -> Self {
        let state = State { free: vec![Vec::new(); count.get()], waiting: 0 };
        Self { state: Mutex::new(state), freed: Condvar::new() }
    }

    pub(super) fn take(&self) -> Slot<'_> {
        let mut state = self.state.lock();
        loop {
            if let Some(memory) = state.free.pop() {
                return Slot { slots: self, memory };
            }
            state.waiting += 1;
            self.freed.wait(&mut state);
            state.waiting -= 1;
        }
    }
}

/// glibc always maps a request this large apart from its heaps, and unmaps it when it is freed. A
/// smaller one would stay in the heap of each thread that had ever hashed. Only the pages that a
/// hash touches take up memory.
const RESERVED_BLOCKS: usize = 33 * 1024;

impl Slot<'_> {
    pub(super) fn run_argon2(
        &mut self,
        argon2: &Argon2,
        password: &[u8],
        salt: &[u8],
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let blocks = argon2.params().block_count();
        if self.memory.len() != blocks {
            self.memory = Vec::with_capacity(blocks.max(RESERVED_BLOCKS));
            self.memory.resize(blocks, Block::new());
        }
        (argon2.hash_password_into_with_memory(password, salt, output, &mut self.memory))
            .map_err(|error| Fault(format!("Argon2 failed: {error}")))
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        let mut state = self.slots.state.lock();
        let memory =
            if state.waiting > state.free.len() { mem::take(&mut self.memory) } else { Vec::new() };
        state.free.push(memory);
        self.slots.freed.notify_one();
    }
}
