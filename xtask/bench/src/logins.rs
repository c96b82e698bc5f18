//! Logins: beside bare Argon2id, and as a burst.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use futures_util::future::{try_join, try_join_all};
use serde_json::Value;

use crate::doorward::{Doorward, EMAIL, log_in, login_request};
use crate::http::{Connection, bearer, request, text};
use crate::load::{Work, median};
use crate::{Options, baselines, report};

const BURST: usize = 500;
const MOST_RETRIES: u32 = 5;

pub(crate) async fn run(options: &Options) -> Result<()> {
    let doorward = Doorward::install(None, &[])?;
    let server = doorward.start()?;
    let login = Work::one(login_request(EMAIL), "access_token");
    let mut pairs = Vec::new();
    for _ in 0..options.runs {
        pairs.push((
            baselines::hashes_per_second(options.duration())?,
            login.run_for(server.port, options.duration()).await?,
        ));
    }
    let (bare, logins) = median(pairs, |(bare, logins)| logins.rate / bare);

    let read = Work::one(
        request(
            "GET /users/me",
            &bearer(&text(&log_in(&server, "/login/").await?, "token")?),
            &Value::Null,
        ),
        EMAIL,
    );
    let calm = read.run_for(server.port, options.duration()).await?;
    let started = Instant::now();
    let waiting = Cell::new(BURST);
    let burst = try_join_all((0..BURST).map(async |_| {
        let retries = log_in_patiently(server.port).await?;
        waiting.set(waiting.get() - 1);
        Ok(retries)
    }));
    let (retries, during) =
        try_join(burst, read.run_while(server.port, || waiting.get() > 0)).await?;

    report::rate_table();
    report::rate_row(
        "Login, audited and durable",
        logins,
        &format!("{:.0}% of bare Argon2id ({bare:.1}/s)", 100.0 * logins.rate / bare),
    );
    let compared = format!(
        "{:.0}% of the rate before; peak memory {:.0} MB; all done in {:.0} s, {} after a 503",
        100.0 * during.rate / calm.rate,
        server.peak_megabytes()?,
        started.elapsed().as_secs_f64(),
        retries.iter().filter(|count| **count > 0).count()
    );
    report::rate_row(&format!("`/users/me` during {BURST} logins at once"), during, &compared);
    Ok(())
}

/// A slow core cannot hash the whole burst before the server's queue times out. Like any client,
/// this one then tries again, and it returns how often.
async fn log_in_patiently(port: u16) -> Result<u32> {
    for retries in 0..=MOST_RETRIES {
        let mut connection = Connection::open(port).await?;
        let response = connection.send(&login_request(EMAIL)).await?;
        if !response.starts_with("HTTP/1.1 503") {
            ensure!(response.contains("access_token"), "a login gave no token: {response}");
            return Ok(retries);
        }
        let wait = response.lines().find_map(|line| line.strip_prefix("retry-after: "));
        let seconds = wait.context("a 503 has no Retry-After")?.parse()?;
        tokio::time::sleep(Duration::from_secs(seconds)).await;
    }
    bail!("a login was turned away again and again")
}
