//! A bound on the requests that wait for one host, so that a silent one cannot tie up every thread.

use std::collections::HashMap;

use parking_lot::Mutex;

pub(crate) const MOST_AT_ONCE: usize = 32;

#[derive(Default)]
pub(crate) struct Turns(Mutex<HashMap<String, usize>>);

/// It is given back when dropped.
pub(crate) struct Turn<'a> {
    turns: &'a Turns,
    host: String,
}

impl Turns {
    pub(crate) fn take(&self, host: String) -> Option<Turn<'_>> {
        let mut waiting = self.0.lock();
        let count = waiting.entry(host.clone()).or_default();
        (*count < MOST_AT_ONCE).then(|| {
            *count += 1;
            Turn { turns: self, host }
        })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut waiting = self.turns.0.lock();
        waiting.entry(std::mem::take(&mut self.host)).and_modify(|count| *count -= 1);
        waiting.retain(|_, count| *count > 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_that_has_all_its_turns_gets_no_more_and_leaves_the_others_theirs() {
        let turns = Turns::default();
        let mut taken =
            Vec::from_iter((0..MOST_AT_ONCE).map(|_| turns.take("slow".into()).unwrap()));

        assert!(turns.take("slow".into()).is_none());
        assert!(turns.take("other".into()).is_some());
        taken.pop();
        assert!(turns.take("slow".into()).is_some());
        taken.clear();
        assert!(turns.0.lock().is_empty());
    }
}
