//! Checks and logins beside another build of Doorward, to see what a change costs.

use std::path::Path;

use anyhow::Result;

use crate::doorward::{Doorward, EMAIL, login_request};
use crate::load::{Work, median};
use crate::process::Server;
use crate::{Options, report, requests};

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

pub(crate) async fn run(options: &Options, other_program: &Path) -> Result<()> {
    report::table(&["Work", "This build", "The other", "Median of the rounds", "Range"]);
    for (engine, postgres) in options.engines() {
        let own_home = Doorward::install(postgres, &[])?;
        let other_home = Doorward::install_program(other_program.canonicalize()?, postgres, &[])?;
        let own = own_home.start()?;
        let other = other_home.start()?;
        for ((name, own_work), (_, other_work)) in
            works(&own).await?.iter().zip(works(&other).await?)
        {
            let rate = async |work: &Work, server: &Server| {
                anyhow::Ok(work.run_for(server.port, options.duration()).await?.rate)
            };
            let mut rounds = Vec::new();
            for number in 0..options.runs {
                // Each goes first in turn, so that a drift of the machine favours neither.
                rounds.push(if number % 2 == 0 {
                    Round {
                        own: rate(own_work, &own).await?,
                        other: rate(&other_work, &other).await?,
                    }
                } else {
                    Round {
                        other: rate(&other_work, &other).await?,
                        own: rate(own_work, &own).await?,
                    }
                });
            }
            let lowest = rounds.iter().map(Round::percent).fold(f64::INFINITY, f64::min);
            let highest = rounds.iter().map(Round::percent).fold(0.0, f64::max);
            let middle = median(rounds, Round::percent);
            println!(
                "| {engine}, {name} | {}/s | {}/s | {:.0}% | {lowest:.0}% to {highest:.0}% |",
                report::grouped(middle.own),
                report::grouped(middle.other),
                middle.percent()
            );
        }
    }
    Ok(())
}

async fn works(server: &Server) -> Result<Vec<(&'static str, Work)>> {
    let mut works = requests::works(server).await?;
    works.retain(|(name, _)| name.starts_with("`check`"));
    works.push(("login", Work::one(login_request(EMAIL), "access_token")));
    Ok(works)
}
