//! What a test needs from the machine.
//!
//! Mark a test that calls these as `#[ignore = "needs …"]`. A plain `cargo test` then reports it as
//! ignored, and `cargo xtask test` runs it. A test that runs without what it needs fails.

use std::env;
use std::path::{Path, PathBuf};

#[track_caller]
pub fn configured(variable: &str) -> String {
    env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; `cargo xtask test` sets it"))
}

#[track_caller]
pub fn program(name: &str) -> PathBuf {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut candidates =
        env::split_paths(&path).chain(["/usr/sbin".into()]).map(|folder| folder.join(name));
    candidates
        .find(|candidate| candidate.is_file())
        .unwrap_or_else(|| panic!("{name} is not installed; CONTRIBUTING.md lists the packages"))
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}
