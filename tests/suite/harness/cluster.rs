//! A PostgreSQL server of one test's own, which it may stop, stall, replicate and put a pooler before.

use std::path::PathBuf;
use std::process::Stdio;

use super::unprivileged::Unprivileged;
use super::{Engine, Installation, Process, Sql, configured, free_port, program, signal};

pub struct Cluster {
    programs: PathBuf,
    folder: Unprivileged,
    pub port: u16,
}

impl Cluster {
    /// It accepts TLS, with a certificate for `localhost`.
    pub fn start() -> Self {
        Self::start_with("")
    }

    /// `settings` are lines for postgresql.conf.
    pub fn start_with(settings: &str) -> Self {
        let cluster = Self::empty();
        cluster
            .run("initdb", "-D data -U postgres --auth=trust --encoding=UTF8 --locale=C --no-sync");
        let keys = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        cluster.folder.write("data/server.crt", &keys.cert.pem());
        cluster.folder.write("data/server.key", &keys.signing_key.serialize_pem());
        // Only the superuser gets in without a password.
        let access = "host all,replication postgres all trust\nhost all all all scram-sha-256\n";
        cluster.folder.write("data/pg_hba.conf", access);
        cluster.configured(settings)
    }

    /// A hot standby that streams from this server.
    pub fn start_standby(&self) -> Self {
        let standby = Self::empty();
        let source = format!("-h 127.0.0.1 -p {} -U postgres", self.port);
        standby.run("pg_basebackup", &format!("{source} -D data -R --checkpoint=fast --no-sync"));
        standby.configured("")
    }

    pub fn url(&self) -> String {
        url_of(&[self.port])
    }

    pub fn sql(&self) -> Sql {
        Sql::connect(&self.url())
    }

    pub fn certificate(&self) -> String {
        self.folder.path("data/server.crt").display().to_string()
    }

    pub fn crash(&self) {
        self.run("pg_ctl", "stop -D data -m immediate");
    }

    pub fn resume_after_crash(&self) {
        self.run("pg_ctl", "start -D data -l log");
    }

    pub fn promote(&self) {
        self.run("pg_ctl", "promote -D data");
    }

    /// Starts a crashed server as a standby that follows nobody, and so stays behind.
    pub fn resume_as_standby(&self) {
        self.folder.write("data/standby.signal", "");
        self.resume_after_crash();
    }

    /// Sends a signal, such as STOP or CONT, to this server and all of its children.
    pub fn signal(&self, name: &str) {
        // The parent first, so that it has no more children meanwhile.
        self.folder.postgres_processes().first().inspect(|parent| signal(**parent, name));
        self.folder.postgres_processes().into_iter().skip(1).for_each(|child| signal(child, name));
    }

    /// PgBouncer in transaction mode, with fewer connections than Doorward's pool. Returns its port.
    pub fn start_pooler(&self) -> (Process, u16) {
        let port = free_port();
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\nserver_login_retry = 1\n",
            self.port
        );
        self.folder.write("pgbouncer.ini", &settings);
        let mut pgbouncer = self.folder.command(program("pgbouncer"));
        (Process::serving(pgbouncer.arg("pgbouncer.ini").stderr(Stdio::null()), port), port)
    }

    fn empty() -> Self {
        let programs = configured("DOORWARD_TEST_POSTGRES_BIN").into();
        Self { programs, folder: Unprivileged::create(), port: free_port() }
    }

    fn configured(self, settings: &str) -> Self {
        let own = "listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\nssl = on";
        self.folder
            .write("data/postgresql.conf", &format!("port = {}\n{own}\n{settings}\n", self.port));
        self.resume_after_crash();
        self
    }

    fn run(&self, name: &str, line: &str) {
        let status = self.folder.command(self.programs.join(name)).args(line.split(' ')).status();
        assert!(status.unwrap().success(), "{name} {line}");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.signal("CONT");
        let mut pg_ctl = self.folder.command(self.programs.join("pg_ctl"));
        let _ =
            pg_ctl.args(["stop", "-D", "data", "-m", "immediate"]).stderr(Stdio::null()).status();
    }
}

/// The superuser's URL for the servers at these ports.
pub fn url_of(ports: &[u16]) -> String {
    let hosts = Vec::from_iter(ports.iter().map(|port| format!("127.0.0.1:{port}")));
    format!("postgres://postgres@{}/postgres", hosts.join(","))
}

impl Installation {
    /// On the database at `url`, for which it waits two seconds.
    pub fn impatient_on(url: &str) -> Self {
        Self::new(&Engine::Sqlite).with("DATABASE_URL", url).with("DATABASE_TIMEOUT_SECONDS", "2")
    }
}
