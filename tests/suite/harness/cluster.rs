//! A PostgreSQL server of one test's own, which it may stop, stall and put a pooler before.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::{Process, configured, free_port, program, signal};

/// PostgreSQL and PgBouncer refuse to run as root.
const NOBODY: u32 = 65_534;

pub struct Cluster {
    programs: PathBuf,
    folder: TempDir,
    pub port: u16,
}

impl Cluster {
    /// It accepts TLS, with a certificate for `localhost`.
    pub fn start() -> Self {
        let programs = configured("DOORWARD_TEST_POSTGRES_BIN").into();
        let cluster = Self { programs, folder: TempDir::new().unwrap(), port: free_port() };
        cluster.hand_over(cluster.folder.path());
        cluster.run(
            "initdb",
            &[
                "-D",
                "data",
                "-U",
                "postgres",
                "--auth=trust",
                "--encoding=UTF8",
                "--locale=C",
                "--no-sync",
            ],
        );
        let keys = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        cluster.write("data/server.crt", &keys.cert.pem());
        cluster.write("data/server.key", &keys.signing_key.serialize_pem());
        let settings = format!(
            "port = {}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nssl = on\n",
            cluster.port
        );
        cluster.write("data/postgresql.conf", &settings);
        cluster.resume_after_crash();
        cluster
    }

    pub fn certificate(&self) -> String {
        self.folder.path().join("data/server.crt").display().to_string()
    }

    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "-D", "data", "-m", "immediate"]);
    }

    pub fn resume_after_crash(&self) {
        self.run("pg_ctl", &["start", "-D", "data", "-l", "log"]);
    }

    /// Sends a signal, such as STOP or CONT, to this server and all of its children.
    pub fn signal(&self, name: &str) {
        let Ok(file) = fs::read_to_string(self.folder.path().join("data/postmaster.pid")) else {
            return;
        };
        let parent = file.lines().next().unwrap();
        signal(parent.parse().unwrap(), name);
        for entry in fs::read_dir("/proc").unwrap().flatten() {
            let status = fs::read_to_string(entry.path().join("status")).unwrap_or_default();
            if let (true, Ok(child)) = (
                status.contains(&format!("\nPPid:\t{parent}\n")),
                entry.file_name().to_string_lossy().parse(),
            ) {
                signal(child, name);
            }
        }
    }

    /// PgBouncer in transaction mode, with fewer connections than Doorward's pool. Returns its port.
    pub fn start_pooler(&self) -> (Process, u16) {
        let port = free_port();
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\nserver_login_retry = 1\n",
            self.port
        );
        self.write("pgbouncer.ini", &settings);
        let mut pgbouncer = self.command(&program("pgbouncer"));
        (Process::serving(pgbouncer.arg("pgbouncer.ini").stderr(Stdio::null()), port), port)
    }

    fn write(&self, name: &str, content: &str) {
        let path = self.folder.path().join(name);
        fs::write(&path, content).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        self.hand_over(&path);
    }

    fn hand_over(&self, path: &Path) {
        if is_root() {
            chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    fn run(&self, name: &str, arguments: &[&str]) {
        assert!(
            self.command(&self.programs.join(name)).args(arguments).status().unwrap().success(),
            "{name} {arguments:?}"
        );
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdout(Stdio::null());
        if is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.signal("CONT");
        let _ = self
            .command(&self.programs.join("pg_ctl"))
            .args(["stop", "-D", "data", "-m", "immediate"])
            .status();
    }
}

fn is_root() -> bool {
    fs::metadata("/proc/self").is_ok_and(|own| own.uid() == 0)
}
