//! Use cases that no test on mocked ports calls.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::Result;

/// `domain` is the folder of that crate's sources.
pub(super) fn faults(domain: &Path) -> Result<Vec<String>> {
    let use_cases = text_of(&domain.join("use_cases"))? + &text_of(&domain.join("compat"))?;
    let features = fs::read_dir(domain.join("tests/use_cases"))?;
    let tests = features.map(|feature| text_of(&feature?.path())).collect::<Result<Vec<_>>>()?;
    Ok(uncalled(&use_cases, &tests))
}

/// `tests` has one text for each feature. This goes by names, so a name that several services
/// share must be called by the tests of as many features.
fn uncalled(use_cases: &str, tests: &[String]) -> Vec<String> {
    let mut definitions = BTreeMap::<&str, usize>::new();
    for signature in use_cases.split("pub fn ").skip(1) {
        *definitions.entry(signature.split(['(', '<']).next().unwrap_or_default()).or_default() +=
            1;
    }
    let callers = |name: &str| tests.iter().filter(|text| calls(text, name)).count();
    definitions.retain(|name, count| callers(name) < *count);
    let describe =
        |name| format!("a use case called {name} has no test in the domain's tests/use_cases");
    definitions.into_keys().map(describe).collect()
}

/// A test calls a method, or names it for a table.
fn calls(tests: &str, name: &str) -> bool {
    tests.match_indices(name).any(|(at, _)| {
        let before = &tests[..at];
        let after = &tests[at + name.len()..];
        let is_call = before.ends_with('.') && after.starts_with(['(', ':']);
        let is_path =
            before.ends_with("::") && !after.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        is_call || is_path
    })
}

/// The text of a file, or of every file under a folder.
fn text_of(path: &Path) -> Result<String> {
    if path.is_file() {
        return Ok(fs::read_to_string(path)?);
    }
    fs::read_dir(path)?.map(|entry| text_of(&entry?.path())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_use_case_needs_a_test_of_its_own_and_a_shared_step_does_not() {
        let use_cases = "pub fn key() {} pub fn keys<T>() {} pub(crate) fn find_key() {}";
        assert_eq!(
            uncalled(use_cases, &["Doorward::keys; d.delete_key();".into()]),
            ["a use case called key has no test in the domain's tests/use_cases"]
        );
    }

    #[test]
    fn one_features_test_does_not_vouch_for_its_namesake() {
        let use_cases = "pub fn finish() {} pub fn finish() {}";
        let call = || "it.finish(); it.finish();".to_owned();
        assert_eq!(uncalled(use_cases, &[call()]).len(), 1);
        assert_eq!(uncalled(use_cases, &[call(), call()]).len(), 0);
    }
}
