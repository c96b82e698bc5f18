//! The floors of the domain crate.

use super::imports::{Crate, Import};

/// For each top-level module, the others that it may name.
const MAY_NAME: [(&str, &[&str]); 5] = [
    ("model", &[]),
    ("ports", &["model"]),
    // Where someone's own adapter lacks a newer port, a use case falls back on `compat`.
    ("use_cases", &["model", "ports", "compat"]),
    ("compat", &["model", "ports", "use_cases"]),
    ("mocks", &["model", "ports", "use_cases"]),
];

/// The standard library's ways out of the process.
const IO: [&str; 5] = ["std::env", "std::fs", "std::io", "std::process", "std::thread"];

pub(super) fn faults(code: &Crate) -> Vec<String> {
    let mut faults = Vec::new();
    for (module, file) in code.files() {
        let Some(floor) = module.first() else { continue };
        let path = file.path.display();
        let Some((_, allowed)) = MAY_NAME.iter().find(|(name, _)| name == floor) else {
            faults.push(format!("{path} is on no floor"));
            continue;
        };
        for import in code.imports_of(module) {
            if let Some(reason) = objection(floor, allowed, &import) {
                faults.push(format!("{path} must not name {}: {reason}", import.text));
            }
        }
    }
    faults
}

fn objection(floor: &str, allowed: &[&str], import: &Import) -> Option<String> {
    if IO.iter().any(|module| import.text.starts_with(module)) {
        return Some("the domain does no I/O".into());
    }
    match import.through.as_ref()?.first() {
        None => Some("import from the floor, not through lib.rs".into()),
        Some(other) if other == floor || allowed.contains(&other.as_str()) => None,
        Some(other) => Some(format!("{other} is above {floor}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faults_with(file: &str, source: &str) -> Vec<String> {
        let mut files = [
            ("lib.rs", "mod model; mod ports; mod use_cases; pub use model::Account;"),
            ("model.rs", ""),
            ("ports.rs", ""),
            ("use_cases.rs", ""),
        ];
        files.iter_mut().find(|(name, _)| *name == file).unwrap().1 = source;
        faults(&Crate::of(&files))
    }

    #[test]
    fn a_floor_may_name_those_below_it() {
        let source = "use crate::model::Account; use crate::ports::Clock;";
        assert_eq!(faults_with("use_cases.rs", source), [""; 0]);
    }

    #[test]
    fn a_floor_may_not_name_one_above_it() {
        assert_eq!(
            faults_with("model.rs", "fn now(clock: &dyn crate::ports::Clock) {}"),
            ["model.rs must not name crate::ports::Clock: ports is above model"]
        );
        assert_eq!(
            faults_with("ports.rs", "use super::use_cases::Doorward;"),
            ["ports.rs must not name super::use_cases::Doorward: use_cases is above ports"]
        );
    }

    #[test]
    fn nothing_is_imported_through_the_public_face() {
        assert_eq!(
            faults_with("ports.rs", "use crate::Account;"),
            ["ports.rs must not name crate::Account: import from the floor, not through lib.rs"]
        );
    }

    #[test]
    fn no_floor_does_io() {
        assert_eq!(
            faults_with("use_cases.rs", "use std::{fmt, fs::File};"),
            ["use_cases.rs must not name std::fs::File: the domain does no I/O"]
        );
    }

    #[test]
    fn a_module_beside_the_floors_is_a_fault() {
        let code = Crate::of(&[("lib.rs", "mod misc;"), ("misc.rs", "")]);
        assert_eq!(faults(&code), ["misc.rs is on no floor"]);
    }
}
