//! A released commit, taken from git into the target folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::programs::{Run, cargo};
use crate::workspace::Workspace;

/// Oldest first. A release adds its commit here.
pub(super) const RELEASES: [&str; 1] = ["aefc0fd2fda9c29f3fb07e79efdcd3018ec8d444"];

/// The released `doorward` command, with a clock that tests can set.
const PROGRAM: &str = "doorward-under-test";

pub(super) struct Release {
    pub(super) commit: &'static str,
    pub(super) workspace: Workspace,
    /// Holds the sources, and whatever is made from them.
    pub(super) folder: PathBuf,
}

impl Release {
    pub(super) fn extract(today: &Workspace, commit: &'static str) -> Result<Self> {
        let folder = today.target.join("compat").join(commit);
        let sources = folder.join("sources");
        if !sources.exists() {
            let partial = folder.join("partial");
            let archive = folder.join("sources.tar");
            fs::create_dir_all(&partial)?;
            Command::new("git")
                .current_dir(&today.root)
                .args(["archive", commit, "--output"])
                .arg(&archive)
                .run()
                .context("the release is not in this clone; `git fetch --unshallow` brings it")?;
            Command::new("tar").current_dir(&partial).arg("-xf").arg(&archive).run()?;
            let manifest = partial.join("Cargo.toml");
            fs::write(&manifest, marked_as(commit, &fs::read_to_string(&manifest)?)?)?;
            fs::rename(partial, &sources)?;
        }
        Ok(Self { commit, workspace: Workspace::at(&sources)?, folder })
    }

    pub(super) fn name(&self) -> &str {
        &self.commit[..7]
    }

    pub(super) fn is_first(&self) -> bool {
        self.commit == RELEASES[0]
    }

    /// Cargo in the release's sources. It shares today's target folder, so that other people's
    /// crates are compiled once.
    pub(super) fn cargo(&self, today: &Workspace) -> Command {
        let mut command = cargo();
        command.current_dir(&self.workspace.root).env("CARGO_TARGET_DIR", &today.target);
        command
    }

    /// Builds the released program the first time, and returns its path.
    pub(super) fn build_program(&self, today: &Workspace) -> Result<PathBuf> {
        let program = self.folder.join(PROGRAM);
        if !program.exists() {
            // Asking for a test selects the features that today's tests are built with.
            let targets = ["--workspace", "--test=suite"];
            self.cargo(today).args(["build", "--quiet"]).args(targets).run()?;
            fs::rename(today.target.join("debug").join(PROGRAM), &program)?;
        }
        Ok(program)
    }
}

/// Adds the commit to the version. In one target folder, Cargo would otherwise take the released
/// build of a crate for today's.
fn marked_as(commit: &str, manifest: &str) -> Result<String> {
    let (before, rest) = manifest.split_once("\nversion = \"").context("no version")?;
    let (version, after) = rest.split_once('"').context("no end to the version")?;
    Ok(format!("{before}\nversion = \"{version}+{commit}\"{after}"))
}
