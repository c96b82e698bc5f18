//! Other people's programs that the checks use, installed at fixed versions in the target folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::programs::{Run, cargo};
use crate::workspace::Workspace;

/// Each version reads the rustdoc format of a few toolchains, so it moves with `rust-version`.
const SEMVER_CHECKS: &str = "cargo-semver-checks@0.51.0";

/// Installs the packages that `.ci/` lists. The folder then has `python/bin` and `node_modules`.
pub(crate) fn install(workspace: &Workspace) -> Result<PathBuf> {
    let folder = folder(workspace)?;
    let lists = workspace.root.join(".ci");
    let wanted = fs::read_to_string(lists.join("requirements.txt"))?
        + &fs::read_to_string(lists.join("package.json"))?;
    let receipt = folder.join("installed");
    if fs::read_to_string(&receipt).is_ok_and(|installed| installed == wanted) {
        return Ok(folder);
    }
    eprintln!("Installing the Python and npm tools in {}", folder.display());
    Command::new("python3").args(["-m", "venv"]).arg(folder.join("python")).read()?;
    Command::new(folder.join("python/bin/pip"))
        .args(["install", "--quiet", "--requirement"])
        .arg(lists.join("requirements.txt"))
        .read()?;
    fs::copy(lists.join("package.json"), folder.join("package.json"))?;
    Command::new("npm")
        .args(["install", "--silent", "--no-package-lock", "--prefix"])
        .arg(&folder)
        .read()?;
    fs::write(receipt, wanted)?;
    Ok(folder)
}

/// The path of cargo-semver-checks, which is compiled the first time.
pub(crate) fn semver_checks(workspace: &Workspace) -> Result<PathBuf> {
    let root = folder(workspace)?.join(SEMVER_CHECKS);
    let program = root.join("bin/cargo-semver-checks");
    if !program.exists() {
        eprintln!("Compiling {SEMVER_CHECKS}, which takes some minutes");
        // Optimising it would take far longer than it saves on crates of this size.
        cargo()
            .args(["install", "--quiet", "--locked", "--debug", SEMVER_CHECKS, "--root"])
            .arg(&root)
            // Its manifest optimises its dependencies even in a debug build.
            .args(["--config", r#"profile.dev.package."*".opt-level=0"#])
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env_remove("CARGO_TARGET_DIR")
            .run()?;
    }
    Ok(program)
}

fn folder(workspace: &Workspace) -> Result<PathBuf> {
    let folder = workspace.target.join("tools");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
