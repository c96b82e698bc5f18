//! The shape of the code, checked: which crate, floor and file may name which.

mod circles;
mod floors;
mod imports;
mod layers;
mod untested;

use std::fs;

use anyhow::{Result, ensure};

use self::imports::Crate;
use crate::workspace::Workspace;

pub(crate) fn run(workspace: &Workspace) -> Result<()> {
    let mut faults = Vec::new();
    for package in &workspace.packages {
        faults.extend(layers::dependency_faults(&package.name, &package.shipped_dependencies()));
        for target in &package.targets {
            let root = target.src_path.strip_prefix(&workspace.root)?;
            let code =
                Crate::read(root, |path| fs::read_to_string(workspace.root.join(path)).ok())?;
            faults.extend(circles::faults(&code));
            faults.extend(layers::import_faults(&package.name, &code));
            if package.name == layers::DOMAIN {
                faults.extend(floors::faults(&code));
            }
        }
    }
    faults.extend(untested::faults(&workspace.root.join("crates/domain/src"))?);
    faults.sort();
    faults.dedup();
    ensure!(faults.is_empty(), "the code is not tidy\n{}", faults.join("\n"));
    println!(
        "Dependencies point inward, the floors hold, no imports form a circle, and each use case has a test."
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_workspace_is_tidy() {
        run(&Workspace::find().unwrap()).unwrap();
    }
}
