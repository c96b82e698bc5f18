//! Closed-loop load: each connection sends its next request as soon as it has an answer.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::future::try_join_all;

use crate::http::Connection;

pub(crate) const CONNECTIONS: usize = 32;

/// A request, and text that a right answer has in it.
pub(crate) type Exchange = (String, String);

type Successor = dyn Fn(&str) -> Result<String>;

pub(crate) enum Work {
    /// Taken in turn by whichever connection is free.
    Fixed(Vec<Exchange>),
    /// One request per connection, each replaced by what the function makes of its answer.
    Chained(RefCell<Vec<String>>, Box<Successor>),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Figures {
    pub(crate) rate: f64,
    pub(crate) p50: Duration,
    pub(crate) p99: Duration,
}

impl Work {
    pub(crate) fn one(request: String, expected: &str) -> Self {
        Self::Fixed(vec![(request, expected.into())])
    }

    pub(crate) async fn run_for(&self, port: u16, duration: Duration) -> Result<Figures> {
        let started = Instant::now();
        self.run_while(port, || started.elapsed() < duration).await
    }

    pub(crate) async fn run_while(&self, port: u16, goes_on: impl Fn() -> bool) -> Result<Figures> {
        let started = Instant::now();
        let latencies = RefCell::new(Vec::new());
        let client = async |index: usize| {
            let mut connection = Connection::open(port).await?;
            while goes_on() {
                let sent = Instant::now();
                let turn = latencies.borrow().len() + index * 311;
                self.send(&mut connection, index, turn).await?;
                latencies.borrow_mut().push(sent.elapsed());
            }
            anyhow::Ok(())
        };
        try_join_all((0..CONNECTIONS).map(client)).await?;
        let elapsed = started.elapsed();
        let mut latencies = latencies.into_inner();
        ensure!(!latencies.is_empty(), "no request was answered");
        latencies.sort_unstable();
        let percentile = |percent: usize| latencies[latencies.len() * percent / 100];
        Ok(Figures {
            rate: latencies.len() as f64 / elapsed.as_secs_f64(),
            p50: percentile(50),
            p99: percentile(99),
        })
    }

    async fn send(&self, connection: &mut Connection, index: usize, turn: usize) -> Result<()> {
        match self {
            Self::Fixed(exchanges) => {
                let (request, expected) = &exchanges[turn % exchanges.len()];
                let response = connection.exchange(request).await?;
                ensure!(response.contains(expected), "expected {expected} in: {response}");
            }
            Self::Chained(requests, next) => {
                let request = requests.borrow()[index].clone();
                let following = next(connection.exchange(&request).await?)?;
                ensure!(following != request, "the answer did not move the chain on");
                requests.borrow_mut()[index] = following;
            }
        }
        Ok(())
    }
}

/// Runs the cases in turn, `runs` times over, so that a slow moment of the machine hits all alike.
pub(crate) async fn medians(
    cases: &[(u16, &Work)],
    duration: Duration,
    runs: u8,
) -> Result<Vec<Figures>> {
    let mut all = vec![Vec::new(); cases.len()];
    for _ in 0..runs {
        for ((port, work), figures) in cases.iter().zip(&mut all) {
            figures.push(work.run_for(*port, duration).await?);
        }
    }
    Ok(all.into_iter().map(|figures| median(figures, |each| each.rate)).collect())
}

pub(crate) fn median<T: Copy>(mut values: Vec<T>, key: impl Fn(&T) -> f64) -> T {
    values.sort_by(|a, b| key(a).total_cmp(&key(b)));
    values[values.len() / 2]
}
