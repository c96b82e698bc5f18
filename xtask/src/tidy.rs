//! The architecture's first invariant, checked: dependencies point inward.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::workspace::Workspace;

/// From the inside out. A crate may depend only on those in earlier layers.
const LAYERS: [&[&str]; 7] = [
    &["doorward-domain", "doorward-migrations"],
    &["doorward-web"],
    &["doorward-api", "doorward-pages"],
    ADAPTERS,
    &["doorward-server"],
    &["doorward"],
    &["doorward-tests", "doorward-bench", "xtask"],
];
const ADAPTERS: &[&str] =
    &["doorward-crypto", "doorward-import", "doorward-limits", "doorward-mail", "doorward-store"];

/// All that the domain may use. None of it does I/O; add to it only what does not.
const PURE: &[&str] = &[
    "base64",
    "caseless",
    "chrono",
    "email_address",
    "hex",
    "idna",
    "mockall",
    "passwords",
    "secrecy",
    "serde",
    "serde_json",
    "thiserror",
    "unicode-normalization",
    "url",
    "uuid",
];
const DIALECTS: [&str; 4] = ["accessvault", "main", "rbac", "template"];

pub(crate) fn run(workspace: &Workspace) -> Result<()> {
    let root = &workspace.root;
    let mut faults = Vec::new();
    for package in &workspace.packages {
        faults.extend(dependency_faults(&package.name, &package.shipped_dependencies()));
    }
    for path in rust_files(&root.join("crates"))? {
        let name = path.strip_prefix(root)?.to_string_lossy().replace('\\', "/");
        faults.extend(source_faults(&name, &fs::read_to_string(&path)?));
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    println!("Dependencies point inward.");
    Ok(())
}

fn dependency_faults(package: &str, dependencies: &[&str]) -> Vec<String> {
    let layer = |name: &str| LAYERS.iter().position(|layer| layer.contains(&name));
    let Some(own) = layer(package) else {
        return vec![format!("{package} has no layer in xtask/src/tidy.rs")];
    };
    let points_outward = |name: &&&str| {
        layer(name).is_some_and(|other| other >= own)
            || package == "doorward-domain" && !PURE.contains(name)
    };
    dependencies
        .iter()
        .filter(points_outward)
        .map(|name| format!("{package} must not depend on {name}"))
        .collect()
}

fn source_faults(path: &str, source: &str) -> Vec<String> {
    let mut forbidden = Vec::new();
    if path.starts_with("crates/domain/") {
        forbidden.extend(
            ["std::fs", "std::io", "std::env", "std::thread", "async fn"].map(String::from),
        );
    }
    if ["crates/server/", "crates/api/"].iter().any(|folder| path.starts_with(folder))
        && path != "crates/server/src/wiring.rs"
    {
        forbidden.extend(ADAPTERS.iter().map(|name| name.replace('-', "_")));
        let others =
            DIALECTS.iter().filter(|dialect| !path.contains(&format!("/dialects/{dialect}/")));
        forbidden.extend(
            others.flat_map(|dialect| {
                [format!("dialects::{dialect}"), format!("super::{dialect}::")]
            }),
        );
    }
    forbidden.retain(|name| source.contains(name));
    forbidden.iter().map(|name| format!("{path} must not use {name}")).collect()
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(rust_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_workspace_is_tidy() {
        run(&Workspace::find().unwrap()).unwrap();
    }

    #[test]
    fn an_outward_or_sideways_dependency_is_a_fault() {
        assert_eq!(
            dependency_faults("doorward-domain", &["uuid", "diesel", "doorward-store"]).len(),
            2
        );
        assert_eq!(
            dependency_faults(
                "doorward-mail",
                &["doorward-domain", "doorward-store", "doorward-server"]
            )
            .len(),
            2
        );
        assert_eq!(dependency_faults("doorward-new", &[]).len(), 1);
    }

    #[test]
    fn only_the_wiring_names_an_adapter_and_no_dialect_names_another() {
        assert_eq!(
            source_faults("crates/server/src/status.rs", "use doorward_store::Store;").len(),
            1
        );
        assert_eq!(
            source_faults("crates/server/src/wiring.rs", "use doorward_store::Store;").len(),
            0
        );
        assert_eq!(
            source_faults("crates/server/src/dialects/rbac/users.rs", "use crate::dialects::main;")
                .len(),
            1
        );
    }
}
