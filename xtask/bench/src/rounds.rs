//! Comparing two works in short rounds, so that a drift of the machine favours neither.

use anyhow::Result;

use crate::load::{Work, median};
use crate::{Options, report};

/// Rates in one round, in requests a second.
#[derive(Clone, Copy)]
struct Round {
    own: f64,
    other: f64,
}

impl Round {
    fn percent(&self) -> f64 {
        100.0 * self.own / self.other
    }
}

pub(crate) fn table(own: &str, other: &str) {
    report::table(&["Work", own, other, "Median of the rounds", "Range"]);
}

/// Prints a row of [`table`]. Each side is a port, and the work to do there.
pub(crate) async fn compare(
    options: &Options,
    name: &str,
    own: (u16, &Work),
    other: (u16, &Work),
) -> Result<()> {
    let rate = async |(port, work): (u16, &Work)| {
        anyhow::Ok(work.run_for(port, options.duration()).await?.rate)
    };
    let mut rounds = Vec::new();
    for number in 0..options.runs {
        // Each goes first in turn.
        rounds.push(if number % 2 == 0 {
            Round { own: rate(own).await?, other: rate(other).await? }
        } else {
            Round { other: rate(other).await?, own: rate(own).await? }
        });
    }
    let lowest = rounds.iter().map(Round::percent).fold(f64::INFINITY, f64::min);
    let highest = rounds.iter().map(Round::percent).fold(0.0, f64::max);
    let middle = median(rounds, Round::percent);
    println!(
        "| {name} | {}/s | {}/s | {:.0}% | {lowest:.0}% to {highest:.0}% |",
        report::grouped(middle.own),
        report::grouped(middle.other),
        middle.percent()
    );
    Ok(())
}
