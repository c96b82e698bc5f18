//! `doorward doctor`: what is wrong with this installation, and what to do about it.

use std::io::{self, Write};
use std::sync::Arc;

use anyhow::{Error, Result, ensure};
use doorward_domain::Clock;
use doorward_server::wiring::Examination;
use doorward_web::{Finding, Findings, Severity};
use serde_json::json;

use super::first_admin;
use crate::settings::{Settings, first_named_in};

/// Settings that cannot be read are a finding too, so that `--json` always prints JSON.
pub(super) fn run(settings: Result<Settings>, clock: Arc<dyn Clock>, json: bool) -> Result<()> {
    let findings = match settings {
        Ok(settings) => examine(&settings, clock),
        Err(error) => vec![of_setting(&error)],
    };
    let faults = findings.iter().filter(|finding| finding.is_fault()).count();
    let printed = if json {
        writeln!(io::stdout(), "{:#}", json!(Findings::from(findings)))
    } else {
        print(&findings, faults)
    };
    // Before the printing's own outcome, since a closed pipe counts as a success.
    ensure!(faults == 0, "faults found: {faults}");
    Ok(printed?)
}

/// Nothing is tried while a setting would stop the server from starting.
fn examine(settings: &Settings, clock: Arc<dyn Clock>) -> Vec<Finding> {
    let served = settings.listening_address().and_then(|address| {
        settings.logging()?;
        Ok((settings.first_admin()?, settings.serve(address)?, settings.extras(address)?))
    });
    match (settings.core(), settings.entry_policy(), served) {
        (Ok(core), Ok(entry), Ok((admin, serve, extras))) => {
            let admin = admin.map(|(email, password)| (email, first_admin::parse(&password)));
            Examination::new(core, serve, extras, clock).without_server(entry, admin)
        }
        (core, entry, served) => {
            let errors = [core.err(), entry.err(), served.err()];
            let mut findings = Vec::from_iter(errors.iter().flatten().map(of_setting));
            findings.dedup();
            [findings, settings.notes.clone()].concat()
        }
    }
}

fn of_setting(error: &Error) -> Finding {
    let message = format!("{error:#}");
    let setting = first_named_in(&message).unwrap_or("DOORWARD_CONFIG");
    Finding::of_error(setting, &message, "correct that, and run `doorward doctor` again")
}

fn print(findings: &[Finding], faults: usize) -> io::Result<()> {
    let mut out = io::stdout().lock();
    for Finding { severity, setting, summary, cure } in findings {
        let severity = match severity {
            Severity::Fault => "fault",
            Severity::Warning => "warning",
            Severity::Ok => "ok",
        };
        writeln!(out, "{severity:<8} {setting}: {summary}")?;
        if let Some(cure) = cure {
            writeln!(out, "{:<8} Cure: {cure}", "")?;
        }
    }
    if faults == 0 { writeln!(out, "No faults found.") } else { Ok(()) }
}
