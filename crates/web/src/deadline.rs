//! The moment after which a request's work must change nothing, because its client gets a 503.
//!
//! The domain's calls carry no deadline, so it travels with the thread that makes them.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// A commit that starts at the deadline has this long to finish before the client is answered.
const FOR_THE_COMMIT: Duration = Duration::from_secs(1);

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// `None` unless this thread is working for a request.
pub fn of_this_thread() -> Option<Instant> {
    DEADLINE.get()
}

/// Runs `work` for a client that is answered at `answered_at`, whatever happens.
pub(crate) fn before<T>(answered_at: Instant, work: impl FnOnce() -> T) -> T {
    struct Clearing;

    impl Drop for Clearing {
        fn drop(&mut self) {
            DEADLINE.set(None);
        }
    }

    DEADLINE.set(Some(answered_at - FOR_THE_COMMIT));
    let _also_after_a_panic = Clearing;
    work()
}
