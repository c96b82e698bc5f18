use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;

use chrono::Utc;
use serde_json::Value;
use tempfile::TempDir;

use super::database::Scratch;
use super::{Client, Engine, Json, Process, Sql, eventually};

pub const SECRET: &str = "a-secret-for-tests-that-is-long-enough";

/// A folder, a database and settings, on which commands and servers run.
pub struct Installation {
    /// What its commands and servers run.
    pub program: PathBuf,
    folder: TempDir,
    settings: BTreeMap<String, String>,
    _database: Option<Scratch>,
    /// The ids of the mails that the test has already read.
    pub(super) mail_taken: Mutex<HashSet<String>>,
}

pub struct Output {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

pub struct Server {
    pub process: Process,
    /// What it printed as it started.
    pub banner: Value,
    client: Client,
    log: PathBuf,
}

impl Installation {
    /// With no setting at all.
    pub fn bare() -> Self {
        Self {
            program: env!("CARGO_BIN_EXE_doorward-under-test").into(),
            folder: TempDir::new().unwrap(),
            settings: BTreeMap::new(),
            _database: None,
            mail_taken: Mutex::default(),
        }
    }

    /// With cheap hashing and no rate limits.
    pub fn new(engine: &Engine) -> Self {
        let mut installation = Self::bare()
            .with("SECRET_KEY", SECRET)
            .with("WORKERS", "2")
            .with("ARGON2_MEMORY_KIB", "128")
            .with("ARGON2_ITERATIONS", "1")
            .with("DATABASE_TIMEOUT_SECONDS", "30")
            .with("RATE_LIMIT_ENABLED", "false");
        if let Engine::Postgres(server) = engine {
            let database = Scratch::create(server);
            installation.set("DATABASE_URL", &database.url);
            installation._database = Some(database);
        }
        installation
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.set(name, value);
        self
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.settings.insert(name.into(), value.into());
    }

    /// Stops the clock, so that only [`Installation::advance`] moves it.
    pub fn with_clock(self) -> Self {
        let path = self.write("clock", (Utc::now().timestamp() * 1_000_000).to_string());
        self.with("DOORWARD_TEST_CLOCK", &path)
    }

    pub fn now(&self) -> i64 {
        let micros =
            fs::read_to_string(self.path("clock")).map(|text| text.parse::<i64>().unwrap());
        micros.map_or_else(|_| Utc::now().timestamp(), |micros| micros / 1_000_000)
    }

    pub fn advance(&self, seconds: i64) {
        let next = self.write("clock.next", ((self.now() + seconds) * 1_000_000).to_string());
        fs::rename(next, self.path("clock")).unwrap();
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().into()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn database_url(&self) -> String {
        self.settings
            .get("DATABASE_URL")
            .cloned()
            .unwrap_or_else(|| format!("sqlite:{}", self.path("data/doorward.db")))
    }

    pub fn sql(&self) -> Sql {
        Sql::connect(&self.database_url())
    }

    pub fn command(&self) -> Command {
        self.command_for(&self.program)
    }

    /// Another program in the installation's folder and environment.
    pub fn command_for(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(&self.settings).current_dir(self.folder.path());
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command
    }

    /// Runs `doorward` with the words of `line`.
    pub fn run(&self, line: &str) -> Output {
        self.run_with_input(line, "")
    }

    pub fn run_with_input(&self, line: &str, input: impl AsRef<[u8]>) -> Output {
        let mut command = self.command();
        command
            .args(line.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // A command that has no use for the input may have exited already.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output {
            succeeded: output.status.success(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    pub fn start(&self) -> Server {
        self.start_with(self.command())
    }

    pub fn start_with(&self, mut command: Command) -> Server {
        let log = self.folder.path().join(format!("server-{}.log", uuid::Uuid::new_v4()));
        let port = self.settings.get("PORT").map_or("0", String::as_str);
        command
            .env("PORT", port)
            .env("LOG_FORMAT", "json")
            .stdout(Stdio::piped())
            .stderr(File::create(&log).unwrap());
        let mut process = Process(command.spawn().unwrap());
        let mut line = String::new();
        BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let banner: Value = serde_json::from_str(&line).unwrap_or_else(|_| {
            panic!("the server did not start: {}", fs::read_to_string(&log).unwrap())
        });
        Server { process, client: Client::new(&banner.text("listening")), banner, log }
    }

    pub fn wait_until_sealed(&self) {
        eventually("the audit log to be sealed", || {
            (self.sql().count("audit_log WHERE position IS NULL") == 0).then_some(())
        });
    }
}

impl Output {
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.succeeded, "the command failed: {}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.succeeded && self.stdout.contains(text),
            "expected {text:?} in: {}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Asserts that `doctor` has such a finding, with `text` in it or in its cure, and exits accordingly.
    #[track_caller]
    pub fn finds(self, severity: &str, setting: &str, text: &str) -> Self {
        let findings = self.stdout.replace("\n ", " ");
        let mut of_kind =
            findings.lines().filter(|it| it.starts_with(&format!("{severity:<8} {setting}: ")));
        assert!(
            of_kind.any(|finding| finding.contains(text)),
            "no {text:?} in: {}{}",
            self.stdout,
            self.stderr
        );
        assert_eq!(self.succeeded, severity != "fault", "{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn fails_with(self, text: &str) -> Self {
        assert!(
            !self.succeeded && self.stderr.contains(text),
            "expected failure with {text:?}: {}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Server {
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) {
        eventually(text, || self.log().contains(text).then_some(()));
    }

    /// The value of the series that is spelled exactly as `series`.
    pub fn metric(&self, series: &str) -> Option<f64> {
        let text = self.get("/metrics").text;
        text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
