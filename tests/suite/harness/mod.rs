//! Real processes, databases and sockets for the tests.

pub mod authenticator;
pub mod chromium;
mod client;
pub mod cluster;
mod database;
mod installation;
mod mailbox;
mod needs;
mod process;
pub mod receiver;
pub mod redis;
pub mod smtp;
mod terminal;
pub mod unprivileged;
mod visitor;
pub mod web_server;
mod world;

use std::thread;
use std::time::{Duration, Instant};

pub use client::{Client, Response};
pub use database::{Engine, Sql};
pub use installation::{Installation, Output, SECRET, Server};
pub use mailbox::Mail;
pub use needs::{configured, program, repository};
pub use process::{Process, free_port, signal};
pub use serde_json::{Value, json};
pub use terminal::OnTerminal;
pub use visitor::Visitor;
pub use world::{PASSWORD, Person, World, claims, totp};

/// Runs each named `fn(Engine)` as a test on SQLite and as one on PostgreSQL.
macro_rules! on_both_engines {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test($crate::harness::Engine::Sqlite);
            }

            #[test]
            #[ignore = "needs PostgreSQL"]
            fn postgres() {
                super::$test($crate::harness::Engine::postgres());
            }
        }
    )+};
}

/// Polls until `probe` gives something. The limit only keeps a failing test from hanging.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(25));
    }
}

/// Runs `task` on `count` threads that all start together.
pub fn in_parallel<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(count);
    thread::scope(|scope| {
        let start = &start;
        let task = &task;
        let threads = Vec::from_iter((0..count).map(|index| {
            scope.spawn(move || {
                start.wait();
                task(index)
            })
        }));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

pub fn count<T: PartialEq>(items: &[T], wanted: T) -> usize {
    items.iter().filter(|item| **item == wanted).count()
}

/// The records of an export, less the audit entries that restores add.
pub fn records(export: &str) -> Vec<&str> {
    export
        .lines()
        .filter(|line| !line.contains(r#""action":"restore""#) && !line.starts_with(r#"{"end""#))
        .collect()
}

/// Asserts that an export has each record of an `earlier` one, and nothing more but the built-in
/// permissions that came since, which only the admin role may have gained, and what its audit log
/// shows: the UUIDs that are retired, and the e-mail addresses that were proved.
#[track_caller]
pub fn assert_keeps(export: &str, earlier: &str) {
    let is_new = |name: &str| name.starts_with("doorward:") && !earlier.contains(name);
    let parsed = |export| {
        let lines = records(export).into_iter().skip(1);
        Vec::from_iter(lines.map(|line| serde_json::from_str::<Value>(line).unwrap()))
    };
    let mut now = parsed(export);
    now.retain(|record| !record["permission"]["name"].as_str().is_some_and(is_new));
    let is_inferred =
        |uuid: &str| earlier.contains(uuid) && !earlier.contains("retired_account_uuid");
    now.retain(|record| !record["retired_account_uuid"].as_str().is_some_and(is_inferred));
    now.retain(|record| record["account_ties"].is_null() || earlier.contains("account_ties"));
    for record in now.iter_mut().filter(|record| record["role"]["name"] == "admin") {
        let names = record["role"].text("permissions");
        let kept = names.split(' ').filter(|name| !is_new(name));
        record["role"]["permissions"] = Vec::from_iter(kept).join(" ").into();
    }
    Value::from(now).has(parsed(earlier).into());
}

pub trait Json {
    /// The string at `key`.
    fn text(&self, key: &str) -> String;
    /// The value at `key` of each item of an array.
    fn each(&self, key: &str) -> Value;
    /// Asserts that every field of `expected` is here, at any depth. More fields are allowed.
    fn has(&self, expected: Value) -> &Self;
}

impl Json for Value {
    #[track_caller]
    fn text(&self, key: &str) -> String {
        self[key].as_str().unwrap_or_else(|| panic!("no string {key} in {self}")).into()
    }

    #[track_caller]
    fn each(&self, key: &str) -> Value {
        self.as_array()
            .unwrap_or_else(|| panic!("not an array: {self}"))
            .iter()
            .map(|item| item[key].clone())
            .collect()
    }

    #[track_caller]
    fn has(&self, expected: Value) -> &Self {
        fn covers(actual: &Value, expected: &Value) -> bool {
            match (actual, expected) {
                (Value::Object(actual), Value::Object(expected)) => expected
                    .iter()
                    .all(|(key, value)| actual.get(key).is_some_and(|own| covers(own, value))),
                (Value::Array(actual), Value::Array(expected)) => {
                    actual.len() == expected.len()
                        && actual.iter().zip(expected).all(|(own, value)| covers(own, value))
                }
                _ => actual == expected,
            }
        }
        assert!(covers(self, &expected), "expected {expected}\nwithin {self}");
        self
    }
}
