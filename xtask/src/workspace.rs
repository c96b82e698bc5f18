//! A checkout of Doorward, as `cargo metadata` describes it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;

use crate::programs::{Run, cargo};

#[derive(Deserialize)]
pub(crate) struct Workspace {
    #[serde(rename = "workspace_root")]
    pub(crate) root: PathBuf,
    #[serde(rename = "target_directory")]
    pub(crate) target: PathBuf,
    pub(crate) packages: Vec<Package>,
}

#[derive(Deserialize)]
pub(crate) struct Package {
    pub(crate) name: String,
    manifest_path: PathBuf,
    dependencies: Vec<Dependency>,
    /// The registries that it may go to: `None` is any, and an empty list is none.
    publish: Option<Vec<String>>,
    pub(crate) targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    kind: Option<String>,
}

/// A library, a program or a test.
#[derive(Deserialize)]
pub(crate) struct Target {
    pub(crate) src_path: PathBuf,
}

impl Workspace {
    /// The one that the current folder is in.
    pub(crate) fn find() -> Result<Self> {
        Self::at(Path::new("."))
    }

    pub(crate) fn at(folder: &Path) -> Result<Self> {
        let arguments = ["metadata", "--no-deps", "--format-version=1"];
        Ok(serde_json::from_str(&cargo().current_dir(folder).args(arguments).read()?)?)
    }

    /// The crates that users can build on.
    pub(crate) fn published(&self) -> impl Iterator<Item = &Package> {
        self.packages.iter().filter(|package| package.publish.is_none())
    }
}

impl Package {
    pub(crate) fn folder(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(&self.manifest_path)
    }

    /// What it depends on, apart from what only its tests need.
    pub(crate) fn shipped_dependencies(&self) -> Vec<&str> {
        let shipped = self.dependencies.iter().filter(|each| each.kind.as_deref() != Some("dev"));
        shipped.map(|each| each.name.as_str()).collect()
    }
}
