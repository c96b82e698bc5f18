//! Every test, including those that a plain `cargo test` ignores.

use anyhow::Result;

use crate::programs::cargo;
use crate::workspace::Workspace;
use crate::{postgres, tools};

/// `arguments` go to the test programs. The tests of Redis, the proxies and the browser each start
/// their own.
pub(crate) fn run(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    postgres::run_beside(
        cargo()
            .args(["test", "--workspace", "--no-fail-fast", "--", "--include-ignored"])
            .args(arguments)
            .env("DOORWARD_TEST_TOOLS", tools::install(workspace)?),
    )
}
