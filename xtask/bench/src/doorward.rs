use std::env;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::database::Database;
use crate::http::{call, request};
use crate::process::{Cost, Server, cost_of, on_server_core};

pub(crate) const EMAIL: &str = "ann@example.com";
pub(crate) const PASSWORD: &str = "A-benchmark-password-1";

/// The release binary on a database of its own, in which [`EMAIL`] is an admin.
pub(crate) struct Doorward {
    pub(crate) database: Database,
    settings: Vec<(&'static str, String)>,
    program: PathBuf,
    folder: TempDir,
}

impl Doorward {
    pub(crate) fn install(
        postgres: Option<&str>,
        settings: &[(&'static str, &str)],
    ) -> Result<Self> {
        Self::install_program(env::current_exe()?.with_file_name("doorward"), postgres, settings)
    }

    pub(crate) fn install_program(
        program: PathBuf,
        postgres: Option<&str>,
        settings: &[(&'static str, &str)],
    ) -> Result<Self> {
        let folder = TempDir::new()?;
        let database = Database::create(postgres, folder.path())?;
        let fixed = [
            ("DATABASE_URL", database.url.as_str()),
            ("SECRET_KEY", "a-secret-for-the-benchmark-0123456789"),
            ("LOG_LEVEL", "warn"),
            // Limits stay on, so that their cost is measured, but out of reach.
            ("RATE_LIMIT_API", "4000000000/hour"),
        ];
        let settings = fixed
            .iter()
            .chain(settings)
            .map(|(name, value)| (*name, (*value).to_owned()))
            .collect();
        let doorward = Self { database, settings, program, folder };
        fs::write(doorward.path("password"), PASSWORD)?;
        let mut seed = doorward.command(&["seed-admin", "--email", EMAIL, "--password-stdin"]);
        cost_of(seed.stdin(File::open(doorward.path("password"))?))?;
        Ok(doorward)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn start(&self) -> Result<Server> {
        Server::start(|port| self.command(&["serve", "--port", &port.to_string()]))
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Result<Cost> {
        cost_of(&mut self.command(arguments))
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = on_server_core(&self.program);
        command.args(arguments).envs(self.settings.iter().cloned()).current_dir(self.folder.path());
        command
    }
}

pub(crate) fn login_request(email: &str) -> String {
    request("POST /api/v1/auth/login", "", &json!({"email": email, "password": PASSWORD}))
}

pub(crate) async fn log_in(server: &Server, path: &str) -> Result<Value> {
    call(server.port, &format!("POST {path}"), "", json!({"email": EMAIL, "password": PASSWORD}))
        .await
}
