//! A release's public Rust items, checked in two ways.
//!
//! cargo-semver-checks knows every item, and finds what would break those who name, build, match on
//! or implement it. It leaves out what is `#[doc(hidden)]`, and it does not compare types. So the
//! released outer crates, as real callers, are also compiled against today's inner ones.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::release::Release;
use crate::programs::{Run, cargo};
use crate::tools;
use crate::workspace::{Package, Workspace};

/// The crates that are today's in each trial, from the inside out. A trial keeps those of the
/// trials before it, and all other crates are the release's.
const TRIALS: [&[&str]; 3] = [
    &["doorward-domain", "doorward-migrations"],
    &["doorward-crypto", "doorward-import", "doorward-limits", "doorward-mail", "doorward-store"],
    &["doorward-server"],
];

pub(super) fn check(today: &Workspace, release: &Release) -> Result<()> {
    let items = compare_items(today, release);
    // The outer crates of later releases use internal items, which are free to change.
    let callers = if release.is_first() { compile_callers(today, release) } else { Ok(()) };
    let failures = Vec::from_iter([items, callers].into_iter().filter_map(Result::err));
    let causes = Vec::from_iter(failures.iter().map(ToString::to_string));
    ensure!(causes.is_empty(), "{}", causes.join("; "));
    Ok(())
}

fn compare_items(today: &Workspace, release: &Release) -> Result<()> {
    let checker = tools::semver_checks(today)?;
    let released = release.folder.join("rustdoc");
    if !released.exists() {
        describe(today, release.cargo(today), &released)?;
    }
    let current = today.target.join("compat/rustdoc");
    describe(today, cargo(), &current)?;

    let mut broken = Vec::new();
    for Package { name, .. } in release.workspace.published() {
        let file = format!("{}.json", name.replace('-', "_"));
        let output = Command::new(&checker)
            .args(["semver-checks", "--release-type=minor", "--baseline-rustdoc"])
            .arg(released.join(&file))
            .arg("--current-rustdoc")
            .arg(current.join(&file))
            .output()?;
        if !output.status.success() {
            eprintln!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
            broken.push(name.as_str());
        }
    }
    ensure!(broken.is_empty(), "cargo-semver-checks refuses {}", broken.join(", "));
    Ok(())
}

/// Replaces the folder `out` with one that has a JSON description of each of `cargo`'s crates.
fn describe(today: &Workspace, mut cargo: Command, out: &Path) -> Result<()> {
    let written = today.target.join("doc");
    for stale in [out, &written].into_iter().filter(|folder| folder.exists()) {
        fs::remove_dir_all(stale)?;
    }
    cargo
        .args(["doc", "--quiet", "--workspace", "--lib", "--no-deps", "--all-features"])
        .env("RUSTDOC", today.root.join("xtask/rustdoc-json"))
        .run()?;
    Ok(fs::rename(written, out)?)
}

fn compile_callers(today: &Workspace, release: &Release) -> Result<()> {
    let trial = release.folder.join("trial");
    if !trial.exists() {
        Command::new("cp").arg("-Rp").arg(&release.workspace.root).arg(&trial).run()?;
    }
    let mut manifest = fs::read_to_string(release.workspace.root.join("Cargo.toml"))?;
    let mut members = Vec::from_iter(&release.workspace.packages);
    for names in TRIALS {
        for package in today.packages.iter().filter(|each| names.contains(&each.name.as_str())) {
            let folder = format!("{:?}", package.folder());
            manifest = with_value(&manifest, &package.name, &format!("{{ path = {folder} }}"));
        }
        members.retain(|member| !names.contains(&member.name.as_str()));
        let folders =
            members.iter().map(|each| each.folder().strip_prefix(&release.workspace.root));
        let folders = folders.collect::<Result<Vec<_>, _>>()?;
        manifest = with_value(&manifest, "members", &format!("{folders:?}"));
        fs::write(trial.join("Cargo.toml"), &manifest)?;
        fs::copy(today.root.join("Cargo.lock"), trial.join("Cargo.lock"))?;
        release
            .cargo(today)
            .current_dir(&trial)
            .args(["check", "--quiet", "--workspace", "--all-targets"])
            .run()
            .with_context(|| format!("released code fails on today's {}", names.join(", ")))?;
    }
    Ok(())
}

/// `manifest`, with `value` on the line that sets `key`.
fn with_value(manifest: &str, key: &str, value: &str) -> String {
    let start = format!("{key} = ");
    let rewrite = |line: &str| {
        if line.starts_with(&start) { format!("{start}{value}\n") } else { format!("{line}\n") }
    };
    manifest.lines().map(rewrite).collect()
}
