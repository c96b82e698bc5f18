//! Reads and refreshes, beside PocketBase and the floor.

use std::cell::RefCell;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Value, json};

use crate::doorward::{Doorward, EMAIL, log_in};
use crate::http::{bearer, call, json_of, request, text};
use crate::load::{CONNECTIONS, Work, medians};
use crate::pocketbase::PocketBase;
use crate::process::Server;
use crate::{Options, baselines, report};

/// Time for both servers to finish starting, and to give back what a login took.
const SETTLE: Duration = Duration::from_secs(5);

pub(crate) async fn run(options: &Options) -> Result<()> {
    let floor = baselines::start_floor()?;
    let pocketbase = PocketBase::start(options).await?;
    let mut engines = Vec::new();
    for (name, postgres) in options.engines() {
        let doorward = Doorward::install(postgres, &[])?;
        let server = doorward.start()?;
        engines.push((name, works(&server).await?, server, doorward));
    }
    tokio::time::sleep(SETTLE).await;
    let memory = || {
        anyhow::Ok((engines[0].2.resident_megabytes()?, pocketbase.server.resident_megabytes()?))
    };
    let idle = memory()?;

    let constant = Work::one(request("GET /", "", &Value::Null), baselines::FLOOR_BODY);
    let mut cases = vec![
        (floor.port, &constant),
        (pocketbase.server.port, &pocketbase.read),
        (pocketbase.server.port, &pocketbase.refresh),
    ];
    cases.extend(
        engines
            .iter()
            .flat_map(|(_, works, server, _)| works.iter().map(|(_, work)| (server.port, work))),
    );
    let figures = medians(&cases, options.duration(), options.runs).await?;

    report::rate_table();
    for (name, figures) in [
        "Bare actix-web handler (the floor)",
        "PocketBase, read own record",
        "PocketBase, auth-refresh",
    ]
    .iter()
    .zip(&figures)
    {
        report::rate_row(name, *figures, "");
    }
    let names = engines
        .iter()
        .flat_map(|(engine, works, ..)| works.iter().map(move |(name, _)| (engine, name)));
    for ((engine, name), own) in names.zip(&figures[3..]) {
        let (rival, their) = if name.starts_with("refresh") {
            ("refresh", figures[2])
        } else {
            ("read", figures[1])
        };
        let compared = format!(
            "{:.1}× PocketBase's {rival}; {:.0}% of the floor",
            own.rate / their.rate,
            100.0 * own.rate / figures[0].rate
        );
        report::rate_row(&format!("{engine}, {name}"), *own, &compared);
    }
    report::table(&["Resident memory", "Doorward on SQLite", "PocketBase", "Compared"]);
    for (moment, (own, their)) in
        [("Idle, after logins", idle), ("After the load above", memory()?)]
    {
        println!("| {moment} | {own:.0} MB | {their:.0} MB | {:.0}% |", 100.0 * own / their);
    }
    Ok(())
}

pub(crate) async fn works(server: &Server) -> Result<Vec<(&'static str, Work)>> {
    let tokens = log_in(server, "/login/").await?;
    let token = bearer(&text(&tokens, "token")?);
    let key = format!(
        "X-API-Key: {}\r\n",
        text(
            &call(server.port, "POST /users/keys", &token, json!({"name": "bench"})).await?,
            "key"
        )?
    );
    let read = |path: &str, header: &str| {
        Work::one(request(&format!("GET {path}"), header, &Value::Null), EMAIL)
    };
    let mut chains = Vec::new();
    for _ in 0..CONNECTIONS {
        chains.push(rotation(&log_in(server, "/api/v1/auth/login").await?)?);
    }
    Ok(vec![
        ("`/users/me` by token", read("/users/me", &token)),
        ("`/users/me` by key", read("/users/me", &key)),
        ("`check` by token", read("/api/v1/auth/check", &token)),
        ("`check` by key", read("/api/v1/auth/check", &key)),
        (
            "refresh, not rotating",
            Work::one(
                request("POST /refresh/", "", &json!({"refresh": tokens["refresh"]})),
                "\"token\"",
            ),
        ),
        (
            "refresh, rotating",
            Work::Chained(RefCell::new(chains), Box::new(|response| rotation(&json_of(response)?))),
        ),
    ])
}

pub(crate) fn rotation(tokens: &Value) -> Result<String> {
    Ok(request(
        "POST /api/v1/auth/refresh",
        "",
        &json!({"refresh_token": text(tokens, "refresh_token")?}),
    ))
}
