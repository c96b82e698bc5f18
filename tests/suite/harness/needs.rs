//! What a test needs from the machine. Without it the test says so and passes, unless
//! `DOORWARD_TEST_REQUIRE_ALL` is set.

use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};

pub fn configured(variable: &str) -> Option<String> {
    env::var(variable).ok().or_else(|| skip(&format!("{variable} is not set")))
}

pub fn program(name: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut candidates =
        env::split_paths(&path).chain(["/usr/sbin".into()]).map(|folder| folder.join(name));
    candidates
        .find(|candidate| candidate.is_file())
        .or_else(|| skip(&format!("{name} is not installed")))
}

pub fn skip<T>(reason: &str) -> Option<T> {
    assert!(
        env::var_os("DOORWARD_TEST_REQUIRE_ALL").is_none(),
        "this test may not be skipped, but {reason}"
    );
    // Written directly, since the test runner hides what a passing test prints.
    let _ = writeln!(
        std::io::stderr(),
        "SKIPPED {}: {reason}",
        std::thread::current().name().unwrap_or_default()
    );
    None
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}
