//! The results, as Markdown.

use std::time::Duration;

use anyhow::Result;

use crate::Options;
use crate::load::{CONNECTIONS, Figures};

pub(crate) fn machine(options: &Options) -> Result<()> {
    let processors = std::fs::read_to_string("/proc/cpuinfo")?;
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")).unwrap_or_default();
    let runs = options.runs;
    let seconds = options.seconds.as_secs_f64();
    println!(
        "{}; {CONNECTIONS} connections; median of {runs} runs of {seconds} s.",
        model.trim_start_matches(['\t', ':', ' '])
    );
    if options.postgres.is_none() {
        println!("PostgreSQL is left out; give --postgres to measure it.");
    }
    Ok(())
}

pub(crate) fn table(headings: &[&str]) {
    println!("\n| {} |\n|{}", headings.join(" | "), "---|".repeat(headings.len()));
}

pub(crate) fn rate_table() {
    table(&["Work", "Requests/s", "p50", "p99", "Compared"]);
}

pub(crate) fn rate_row(work: &str, Figures { rate, p50, p99 }: Figures, compared: &str) {
    println!(
        "| {work} | {} | {} | {} | {compared} |",
        grouped(rate),
        milliseconds(p50),
        milliseconds(p99)
    );
}

pub(crate) fn milliseconds(time: Duration) -> String {
    let value = time.as_secs_f64() * 1000.0;
    format!("{value:.*} ms", if value < 10.0 { 2 } else { 0 })
}

pub(crate) fn grouped(number: f64) -> String {
    let digits = format!("{number:.0}");
    Vec::from_iter(digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}
