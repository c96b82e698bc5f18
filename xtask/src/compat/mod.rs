//! Holds today's tree against each release: what was written for one must work, and what was stored
//! by one must open.
//!
//! Nothing here is a record that a change could update. Each release is taken from git and built,
//! and today's tree is compared with the result.

mod release;
mod rust_api;

use std::process::Command;

use anyhow::{Result, bail, ensure};

use self::release::{RELEASES, Release};
use crate::postgres;
use crate::programs::{Run, cargo};
use crate::workspace::Workspace;

type Check = fn(&Workspace, &Release) -> Result<()>;

const CHECKS: [(&str, Check); 3] =
    [("files", check_files), ("rust", rust_api::check), ("program", check_program)];

/// What a database or a test has relied on since the release.
const FROZEN: [&str; 3] = ["migrations/postgres", "migrations/sqlite", "tests/fixtures/releases"];

/// Runs the checks that `chosen` names, or all of them.
pub(crate) fn run(today: &Workspace, chosen: &[String]) -> Result<()> {
    let names = CHECKS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no check {unknown}; use {}", names.join(", "));
    }
    let mut failed = Vec::new();
    for commit in RELEASES {
        let release = Release::extract(today, commit)?;
        for (name, check) in CHECKS {
            if !chosen.is_empty() && !chosen.iter().any(|wanted| wanted == name) {
                continue;
            }
            match check(today, &release) {
                Ok(()) => println!("compat {name} against {}: ok", release.name()),
                Err(error) => failed.push(format!("{name} against {}: {error:#}", release.name())),
            }
        }
    }
    ensure!(failed.is_empty(), "a release is broken\n{}", failed.join("\n"));
    Ok(())
}

fn check_files(today: &Workspace, release: &Release) -> Result<()> {
    let changed = Command::new("git")
        .current_dir(&today.root)
        .args(["diff", "--name-only", "--no-renames", "--diff-filter=a", release.commit, "--"])
        .args(FROZEN)
        .read()?;
    ensure!(changed.is_empty(), "released files were changed or removed:\n{changed}");
    Ok(())
}

/// Runs `tests/released`, which puts the released program beside today's.
fn check_program(today: &Workspace, release: &Release) -> Result<()> {
    postgres::run_beside(
        cargo()
            .args(["test", "--workspace", "--test=released", "--features=released"])
            .args(["--", "--include-ignored"])
            .env("DOORWARD_TEST_RELEASE", release.build_program(today)?),
    )
}
