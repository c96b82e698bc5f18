//! Search, paging and audit filters, one request at a time.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::Value;

use super::{admin, fill};
use crate::doorward::Doorward;
use crate::http::{Connection, request};
use crate::load::median;
use crate::report::{self, grouped, milliseconds};

const SAMPLES: u32 = 21;

pub(super) async fn run(engine: &str, doorward: &Doorward, size: u32) -> Result<()> {
    fill::audit_entries(doorward, size)?;
    let scan = table_scan(doorward, size)?;
    let server = doorward.start()?;
    let header = admin(&server).await?;
    let mut connection = Connection::open(server.port).await?;
    // `exchange` makes the path and the text that its answer must have, for each sample.
    let mut time = async |exchange: &dyn Fn(u32) -> (String, String)| {
        let mut times = Vec::new();
        for (path, expected) in (1..=SAMPLES).map(exchange) {
            let started = Instant::now();
            let response = connection
                .exchange(&request(&format!("GET {path}"), &header, &Value::Null))
                .await?;
            times.push(started.elapsed());
            ensure!(
                response.contains(&expected),
                "expected {expected} from {path}: {response:.500}"
            );
        }
        Ok(median(times, Duration::as_secs_f64))
    };
    report::table(&[
        &format!("{engine}, {} accounts and audit entries", grouped(size.into())),
        "Time",
        "Compared",
    ]);
    let row = |work: &str, time: Duration, compared: String| {
        println!("| {work} | {} | {compared} |", milliseconds(time))
    };
    let of_first = |time: Duration, first: Duration| {
        format!("{:.1}× the first page", time.div_duration_f64(first))
    };

    let sought = |sample| sample * (size / SAMPLES);
    let search = time(&|n| {
        (format!("/users/search?search_term={}", fill::tag(sought(n))), fill::email(sought(n)))
    })
    .await?;
    row(
        "Substring search",
        search,
        format!(
            "{:.0}× faster than a table scan ({})",
            scan.div_duration_f64(search),
            milliseconds(scan)
        ),
    );

    let first = time(&|_| ("/api/v1/admin/users?limit=50".into(), fill::email(1))).await?;
    let last = time(&|_| {
        (format!("/api/v1/admin/users?limit=50&cursor={}", size - 49), fill::email(size))
    })
    .await?;
    row("Accounts, first page", first, String::new());
    row("Accounts, last page by cursor", last, of_first(last, first));

    let first = time(&|_| ("/api/v1/audit/logs?limit=50".into(), "log_id".into())).await?;
    row("Audit log, first page", first, String::new());
    let last_page = format!("cursor={}", fill::FIRST_SEQUENCE + 50);
    let by_actor = format!("user_id={}", fill::FREQUENT_ACTOR);
    for (work, query, expected) in [
        ("last page by cursor", last_page.as_str(), "made-1000000001"),
        ("by a common action", "action=login", r#""action":"login""#),
        ("by a rare action", "action=key_created", "key_created"),
        ("by resource", "resource=api_key", "key_created"),
        ("by user", &by_actor, fill::FREQUENT_ACTOR),
        ("by dates", "start_date=2025-03-01T10:15:00Z&end_date=2025-12-10", "2025-12-10"),
        (
            "by action, user and dates",
            &format!("action=login&{by_actor}&start_date=2025-03-01&end_date=2025-12-10"),
            "made-",
        ),
    ] {
        let taken =
            time(&|_| (format!("/api/v1/audit/logs?limit=50&{query}"), expected.into())).await?;
        row(&format!("Audit log, {work}"), taken, of_first(taken, first));
    }
    Ok(())
}

/// The search's condition, run once in the database without the index.
fn table_scan(doorward: &Doorward, size: u32) -> Result<Duration> {
    let mut connection = doorward.database.connect()?;
    if doorward.database.is_postgres() {
        connection.batch_execute("SET enable_bitmapscan = off")?;
    }
    let scan = |_| {
        let started = Instant::now();
        connection.batch_execute(&format!(
            "SELECT COUNT(*) FROM accounts WHERE search_text LIKE '%{}%'",
            fill::tag(size)
        ))?;
        anyhow::Ok(started.elapsed())
    };
    Ok(median((0..5).map(scan).collect::<Result<_>>()?, Duration::as_secs_f64))
}
