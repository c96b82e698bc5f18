//! `cargo xtask <task>`.

mod tidy;

use std::env;
use std::process::{Command, ExitCode};

use anyhow::{Result, bail, ensure};

const USAGE: &str = "\
Usage: cargo xtask <task> [arguments]

Tasks:
  migrate      Bring the database's schema up to date
  seed-admin   Make the first admin: --email E [--username U] [--password-stdin]
  bench        Measure Doorward against a bare handler and PocketBase
  tidy         Check that dependencies between the crates point inward";

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.first().map(String::as_str) {
        // The very binary that `cargo run --release` builds, so nothing is compiled twice.
        Some("migrate" | "seed-admin") => run_release("doorward", &arguments),
        Some("bench") => {
            ensure!(
                cargo().args(["build", "--release", "--package", "doorward"]).status()?.success(),
                "the build failed"
            );
            run_release("doorward-bench", &arguments[1..])
        }
        Some("tidy") => tidy::run().map(|()| ExitCode::SUCCESS),
        None | Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            Ok(ExitCode::SUCCESS)
        }
        Some(other) => bail!("there is no task {other}\n\n{USAGE}"),
    }
}

fn run_release(package: &str, arguments: &[String]) -> Result<ExitCode> {
    let status =
        cargo().args(["run", "--release", "--package", package, "--"]).args(arguments).status()?;
    Ok(ExitCode::from(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)))
}

/// Cargo, without the variables that it set for this program: build scripts that watch them would
/// run again, and everything above them would be rebuilt.
fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}
