//! Three PostgreSQL servers under Patroni, with one etcd, all on loopback.

use std::fs::{self, File};
use std::process::Command;
use std::time::Instant;

use crate::harness::cluster::url_of;
use crate::harness::unprivileged::Unprivileged;
use crate::harness::*;

pub struct Patroni {
    nodes: Vec<Node>,
    _etcd: (Process, Unprivileged),
}

struct Node {
    folder: Unprivileged,
    port: u16,
    agent: Option<Process>,
}

impl Patroni {
    pub fn start() -> Self {
        let etcd_port = free_port();
        let _etcd = start_etcd(etcd_port);
        let mut cluster = Self { nodes: vec![Node::start(etcd_port)], _etcd };
        eventually("the first primary", || cluster.primary());
        cluster.nodes.extend([Node::start(etcd_port), Node::start(etcd_port)]);
        cluster.wait_for_standbys();
        cluster
    }

    /// Names every node, the first primary first.
    pub fn url(&self) -> String {
        url_of(&Vec::from_iter(self.nodes.iter().map(|node| node.port)))
    }

    /// As if its machine had lost power. Returns which node it was.
    pub fn kill_primary(&mut self) -> usize {
        let primary = self.primary().unwrap();
        self.nodes[primary].kill();
        primary
    }

    /// The moment at which a primary has first committed a write.
    pub fn wait_for_primary(&self) -> Instant {
        let primary = eventually("a new primary", || self.primary());
        self.nodes[primary].sql().unwrap().run("CREATE TABLE drill (); DROP TABLE drill");
        Instant::now()
    }

    pub fn bring_back(&mut self, node: usize) {
        self.nodes[node].run();
        self.wait_for_standbys();
    }

    fn primary(&self) -> Option<usize> {
        self.nodes
            .iter()
            .position(|node| node.ask("pg_is_in_recovery()", "pg_class LIMIT 1") == ["false"])
    }

    /// Until two standbys stream, and commits wait for one of them.
    fn wait_for_standbys(&self) {
        eventually("both standbys", || {
            let streaming = "pg_stat_replication WHERE state = 'streaming' ORDER BY 1";
            (self.nodes[self.primary()?].ask("sync_state", streaming) == ["async", "sync"])
                .then_some(())
        });
    }
}

impl Node {
    fn start(etcd_port: u16) -> Self {
        let mut node = Self { folder: Unprivileged::create(), port: free_port(), agent: None };
        let api = format!("127.0.0.1:{}", free_port());
        let address = format!("127.0.0.1:{}", node.port);
        // JSON is YAML too.
        let settings = json!({
            "scope": "drill",
            "name": format!("node{}", node.port),
            "restapi": {"listen": api, "connect_address": api},
            "etcd3": {"host": format!("127.0.0.1:{etcd_port}")},
            "watchdog": {"mode": "off"},
            "bootstrap": {
                "initdb": [{"encoding": "UTF8"}, {"locale": "C"}, "data-checksums"],
                "dcs": {
                    // The shortest that Patroni allows.
                    "ttl": 20, "loop_wait": 1, "retry_timeout": 3,
                    "synchronous_mode": true, "synchronous_mode_strict": true,
                    "postgresql": {"use_pg_rewind": true},
                },
            },
            "postgresql": {
                "listen": address,
                "connect_address": address,
                "bin_dir": configured("DOORWARD_TEST_POSTGRES_BIN"),
                "data_dir": node.folder.path("data"),
                "pgpass": node.folder.path("pgpass"),
                "authentication": {"superuser": {"username": "postgres"}, "replication": {"username": "replicator", "password": "drill"}},
                "pg_hba": ["host all,replication all 127.0.0.1/32 trust"],
                "parameters": {"unix_socket_directories": node.folder.path("")},
                "basebackup": [{"checkpoint": "fast"}],
            },
        });
        node.folder.write("patroni.yml", &settings.to_string());
        node.run();
        node
    }

    fn run(&mut self) {
        let mut patroni = isolated(&self.folder, "patroni");
        self.agent = Some(Process(patroni.arg("patroni.yml").spawn().unwrap()));
    }

    fn kill(&mut self) {
        self.agent = None;
        for process in self.folder.postgres_processes() {
            signal(process, "KILL");
        }
        // Its number may go to another process.
        let _ = fs::remove_file(self.folder.path("data/postmaster.pid"));
    }

    fn sql(&self) -> Option<Sql> {
        Sql::try_connect(&url_of(&[self.port]))
    }

    /// Empty while it is away.
    fn ask(&self, expression: &str, rest: &str) -> Vec<String> {
        self.sql().and_then(|mut sql| sql.try_column(expression, rest).ok()).unwrap_or_default()
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = fs::read_to_string(self.folder.path("log")).unwrap_or_default();
            let lines = Vec::from_iter(log.lines());
            eprintln!(
                "The node at port {}:\n{}",
                self.port,
                lines[lines.len().saturating_sub(15)..].join("\n")
            );
        }
    }
}

fn start_etcd(port: u16) -> (Process, Unprivileged) {
    let folder = Unprivileged::create();
    let [clients, peers] = [port, free_port()].map(|port| format!("http://127.0.0.1:{port}"));
    let mut etcd = isolated(&folder, "etcd");
    etcd.args(["--listen-client-urls", &clients, "--advertise-client-urls", &clients]);
    etcd.args(["--listen-peer-urls", &peers, "--initial-advertise-peer-urls", &peers]);
    etcd.args(["--initial-cluster", &format!("default={peers}")]);
    (Process::serving(&mut etcd, port), folder)
}

/// A program that sees none of the caller's variables, and logs to a file in `folder`.
fn isolated(folder: &Unprivileged, name: &str) -> Command {
    let log = File::options().create(true).append(true).open(folder.path("log")).unwrap();
    let mut command = folder.command(program(name));
    command.env_clear().env("PATH", "/usr/bin:/bin").env("HOME", folder.path("")).stderr(log);
    command
}
