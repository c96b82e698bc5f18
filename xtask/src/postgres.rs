//! A PostgreSQL server for the length of one task.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::programs::Run;

const URL_VARIABLE: &str = "DOORWARD_TEST_POSTGRES_URL";
pub(crate) const PROGRAMS_VARIABLE: &str = "DOORWARD_TEST_POSTGRES_BIN";

/// Runs `tests` with the variables that lead to PostgreSQL. Unless they name a server already, it
/// starts one on loopback and removes it afterwards.
pub(crate) fn run_beside(tests: &mut Command) -> Result<()> {
    let programs = find_programs()?;
    tests.env(PROGRAMS_VARIABLE, &programs);
    if env::var_os(URL_VARIABLE).is_some() {
        return tests.run();
    }
    let server = Server::start(programs)?;
    tests.env(URL_VARIABLE, format!("postgres://postgres@127.0.0.1:{}/postgres", server.port)).run()
}

/// The folder of `initdb`. Debian keeps it off the path, in a folder for each major version.
pub(crate) fn find_programs() -> Result<PathBuf> {
    if let Some(folder) = env::var_os(PROGRAMS_VARIABLE) {
        return Ok(folder.into());
    }
    let debian = Path::new("/usr/lib/postgresql");
    let versions = fs::read_dir(debian).into_iter().flatten().flatten();
    let newest = versions.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok()).max();
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path)
        .chain(newest.map(|version| debian.join(format!("{version}/bin"))))
        // A link to `initdb` need not have the other programs beside it.
        .find_map(|folder| Some(folder.join("initdb").canonicalize().ok()?.parent()?.into()))
        .with_context(|| {
            format!(
                "install PostgreSQL's server, or set {PROGRAMS_VARIABLE} to the folder of initdb"
            )
        })
}

struct Server {
    programs: PathBuf,
    folder: TempDir,
    port: u16,
    /// PostgreSQL refuses to run as root, which hands it to the user `nobody`.
    is_root: bool,
}

impl Server {
    fn start(programs: PathBuf) -> Result<Self> {
        let server = Self {
            programs,
            folder: TempDir::new()?,
            port: TcpListener::bind("127.0.0.1:0")?.local_addr()?.port(),
            is_root: Command::new("id").arg("-u").read()?.trim() == "0",
        };
        if server.is_root {
            Command::new("chown").arg("nobody").arg(server.folder.path()).run()?;
        }
        server
            .command("initdb")
            .args(["--username=postgres", "--auth=trust", "--no-sync"])
            .args(["--encoding=UTF8", "--locale=C.UTF-8"])
            .read()?;
        let options =
            format!("-p {} -h 127.0.0.1 -k '' -c fsync=off -c max_connections=300", server.port);
        server.command("pg_ctl").args(["start", "--log=log", "-o", &options]).read()?;
        Ok(server)
    }

    fn command(&self, name: &str) -> Command {
        let program = self.programs.join(name);
        let mut command = Command::new(if self.is_root { Path::new("runuser") } else { &program });
        if self.is_root {
            command.args(["-u", "nobody", "--"]).arg(&program);
        }
        command.current_dir(self.folder.path()).env("PGDATA", "data");
        command
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Err(error) = self.command("pg_ctl").args(["stop", "--mode=immediate"]).read() {
            eprintln!("warning: {error:#}");
        }
    }
}
