//! A slow answer that is kept for a while, and that nobody waits long for.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

pub(super) struct Recent<T>(Arc<Shared<T>>);

struct Shared<T> {
    ask: Box<dyn Fn() -> T + Send + Sync>,
    lasts: Duration,
    state: Mutex<State<T>>,
    answered: Condvar,
}

struct State<T> {
    answer: Option<(Instant, T)>,
    is_asking: bool,
}

impl<T: Clone + Send + 'static> Recent<T> {
    pub(super) fn new(lasts: Duration, ask: impl Fn() -> T + Send + Sync + 'static) -> Self {
        let state = Mutex::new(State { answer: None, is_asking: false });
        Self(Arc::new(Shared { ask: Box::new(ask), lasts, state, answered: Condvar::new() }))
    }

    /// `None` if there is no recent answer, and a new one takes longer than `wait`.
    pub(super) fn within(&self, wait: Duration) -> Option<T> {
        let mut state = self.0.state.lock();
        state.answer.take_if(|(at, _)| at.elapsed() > self.0.lasts);
        if state.answer.is_none() && !state.is_asking {
            state.is_asking = true;
            let shared = self.0.clone();
            thread::spawn(move || {
                let answer = (shared.ask)();
                *shared.state.lock() =
                    State { answer: Some((Instant::now(), answer)), is_asking: false };
                shared.answered.notify_all();
            });
        }
        self.0.answered.wait_while_for(&mut state, |state| state.is_asking, wait);
        state.answer.as_ref().map(|(_, answer)| answer.clone())
    }
}
