//! The failover drill.

use anyhow::Result;

use crate::postgres::{PROGRAMS_VARIABLE, find_programs};
use crate::programs::{Run, cargo};

/// Built as `cargo xtask test` builds, so that little is compiled twice.
pub(crate) fn run() -> Result<()> {
    cargo()
        .args(["test", "--workspace", "--features", "doorward-tests/drill", "--test", "drill"])
        .args(["--", "--nocapture", "--quiet"])
        .env(PROGRAMS_VARIABLE, find_programs()?)
        .run()
}
