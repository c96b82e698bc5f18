//! What changes as the database grows.

mod fill;
mod queries;

use std::convert::Infallible;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::doorward::{Doorward, log_in, login_request};
use crate::http::{Connection, bearer, json_of, request, text};
use crate::load::{Work, median, medians};
use crate::process::{Cost, Server};
use crate::report::grouped;
use crate::requests::rotation;
use crate::{Options, report};

const TOKENS: u32 = 10_000;
const WRITES_PER_SECOND: u32 = 100;
/// Nothing here measures hashing, and ten thousand logins at full cost would take minutes.
const CHEAP_HASHING: [(&str, &str); 2] = [("ARGON2_MEMORY_KIB", "128"), ("ARGON2_ITERATIONS", "1")];

pub(crate) async fn run(options: &Options) -> Result<()> {
    let large = options.accounts;
    let medium = options.accounts / 10;
    let (small, _) = imported(TOKENS, 1).await?;
    let (_, medium_costs) = imported(medium, options.runs).await?;
    let (doorward, large_costs) = imported(large, options.runs).await?;
    report::table(&[
        "SQLite",
        &format!("{} accounts", grouped(medium.into())),
        &grouped(large.into()),
        "Growth in time",
    ]);
    for (work, (less, more)) in
        ["Import", "Export", "Unpaged list"].iter().zip(medium_costs.iter().zip(large_costs))
    {
        let cell = |cost: &Cost| format!("{:.2} s, {:.0} MB", cost.seconds, cost.megabytes);
        println!(
            "| {work} | {} | {} | {:.1}× |",
            cell(less),
            cell(&more),
            more.seconds / less.seconds
        );
    }

    let servers = [small.start()?, doorward.start()?];
    let works = [many_tokens(&servers[0], TOKENS).await?, many_tokens(&servers[1], large).await?];
    let figures = medians(
        &[(servers[0].port, &works[0]), (servers[1].port, &works[1])],
        options.duration(),
        options.runs,
    )
    .await?;
    let busy = [(servers[1].port, &works[1])];
    let beside_writes = tokio::select! {
        figures = medians(&busy, options.duration(), options.runs) => figures?[0],
        failure = keep_writing(&servers[1]) => match failure? {},
    };
    drop(servers);
    report::rate_table();
    let label = |accounts: u32| {
        format!(
            "`/users/me`, {} tokens, {} accounts",
            grouped(TOKENS.into()),
            grouped(accounts.into())
        )
    };
    report::rate_row(&label(TOKENS), figures[0], "");
    report::rate_row(
        &label(large),
        figures[1],
        &format!("{:.0}% of the row above", 100.0 * figures[1].rate / figures[0].rate),
    );
    report::rate_row(
        &format!("The same, beside {WRITES_PER_SECOND} writes a second"),
        beside_writes,
        &format!("{:.0}% of the row above", 100.0 * beside_writes.rate / figures[1].rate),
    );

    queries::run("SQLite", &doorward, large).await?;
    if let Some(url) = &options.postgres {
        let doorward = Doorward::install(Some(url), &CHEAP_HASHING)?;
        fill::postgres_accounts(&doorward, large)?;
        queries::run("PostgreSQL", &doorward, large).await?;
    }
    Ok(())
}

/// A database of this many accounts, and the costs of importing, exporting and listing them.
async fn imported(accounts: u32, runs: u8) -> Result<(Doorward, [Cost; 3])> {
    let doorward = Doorward::install(None, &CHEAP_HASHING)?;
    fill::write_sheet(&doorward, accounts)?;
    let import = doorward.run(&["import", "accounts.csv"])?;
    let server = doorward.start()?;
    let mut exports = Vec::new();
    let mut lists = Vec::new();
    for _ in 0..runs {
        exports.push(doorward.run(&["export", "export.jsonl"])?);
        lists.push(list_all(&server, accounts).await?);
    }
    let [export, list] = [exports, lists].map(|costs| median(costs, |cost| cost.seconds));
    Ok((doorward, [import, export, list]))
}

async fn list_all(server: &Server, accounts: u32) -> Result<Cost> {
    let list = request("GET /users/", &admin(server).await?, &Value::Null);
    let started = Instant::now();
    let mut connection = Connection::open(server.port).await?;
    let response = connection.exchange(&list).await?;
    let seconds = started.elapsed().as_secs_f64();
    ensure!(
        response.matches("\"email\"").count() == accounts as usize + 1,
        "the list is not whole"
    );
    Ok(Cost { seconds, megabytes: server.peak_megabytes()? })
}

/// Reads with the tokens of accounts that are spread over the whole table.
async fn many_tokens(server: &Server, accounts: u32) -> Result<Work> {
    let mut connection = Connection::open(server.port).await?;
    let mut exchanges = Vec::new();
    for number in (1..=TOKENS).map(|token| token * (accounts / TOKENS)) {
        let email = fill::email(number);
        let token =
            text(&json_of(connection.exchange(&login_request(&email)).await?)?, "access_token")?;
        exchanges.push((request("GET /users/me", &bearer(&token), &Value::Null), email));
    }
    Ok(Work::Fixed(exchanges))
}

/// Each commit empties the server's cache of credentials.
async fn keep_writing(server: &Server) -> Result<Infallible> {
    let mut tokens = log_in(server, "/api/v1/auth/login").await?;
    let mut connection = Connection::open(server.port).await?;
    let mut ticks = tokio::time::interval(Duration::from_secs(1) / WRITES_PER_SECOND);
    loop {
        ticks.tick().await;
        tokens = json_of(connection.exchange(&rotation(&tokens)?).await?)?;
    }
}

async fn admin(server: &Server) -> Result<String> {
    Ok(bearer(&text(&log_in(server, "/login/").await?, "token")?))
}
