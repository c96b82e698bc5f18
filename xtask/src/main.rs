//! `cargo xtask <task>`.

mod compat;
mod drill;
mod postgres;
mod programs;
mod test;
mod tidy;
mod tools;
mod workspace;

use std::env;
use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::programs::{Run, cargo};
use crate::workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask <task> [arguments]

For operators:
  migrate      Bring the database's schema up to date
  seed-admin   Make the first admin: --email E [--username U] [--password-stdin]

For contributors:
  test         Run every test, with a PostgreSQL server of its own: [FILTER]
  tidy         Check layers, floors and import circles, and that each use case has a test
  compat       Check that nothing in a release has broken: [rust | files | program]
  drill        Fail a Patroni cluster over under load, and check that nothing is lost
  tools        Install the Python and npm packages of tests and lints, and print their folder
  bench        Measure Doorward against a bare handler, PocketBase and oidc-provider";

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (task, rest) =
        arguments.split_first().map_or(("help", &[][..]), |(task, rest)| (task, rest));
    match task {
        // The very binary that `cargo run --release` builds, so nothing is compiled twice.
        "migrate" | "seed-admin" => return run_release("doorward", &arguments),
        "bench" => {
            cargo().args(["build", "--release", "--package", "doorward"]).run()?;
            return run_release("doorward-bench", rest);
        }
        "test" => test::run(&Workspace::find()?, rest)?,
        "drill" => drill::run()?,
        "tidy" => tidy::run(&Workspace::find()?)?,
        "compat" => compat::run(&Workspace::find()?, rest)?,
        "tools" => println!("{}", tools::install(&Workspace::find()?)?.display()),
        "help" | "--help" | "-h" => println!("{USAGE}"),
        other => bail!("there is no task {other}\n\n{USAGE}"),
    }
    Ok(ExitCode::SUCCESS)
}

fn run_release(package: &str, arguments: &[String]) -> Result<ExitCode> {
    let status =
        cargo().args(["run", "--release", "--package", package, "--"]).args(arguments).status()?;
    Ok(ExitCode::from(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)))
}
