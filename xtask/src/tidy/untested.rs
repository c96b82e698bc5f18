//! Use cases that no test on mocked ports calls.

use std::fs;
use std::path::Path;

use anyhow::Result;

/// `domain` is the folder of that crate's sources.
pub(super) fn faults(domain: &Path) -> Result<Vec<String>> {
    let use_cases = sources(&domain.join("use_cases"))? + &sources(&domain.join("compat"))?;
    Ok(uncalled(&use_cases, &sources(&domain.join("tests/use_cases"))?))
}

fn uncalled(use_cases: &str, tests: &str) -> Vec<String> {
    let signatures = use_cases.split("pub fn ").skip(1);
    let names = signatures.filter_map(|signature| signature.split(['(', '<']).next());
    // A test calls a method, or names it for a table.
    let is_called = |name: &&str| {
        let mentions =
            tests.match_indices(*name).map(|(at, _)| (&tests[..at], &tests[at + name.len()..]));
        let mut whole_words = mentions.filter(|(_, after)| !after.starts_with(is_in_name));
        whole_words.any(|(before, after)| {
            before.ends_with("::") || before.ends_with('.') && after.starts_with(['(', ':'])
        })
    };
    let describe = |name| format!("no test in the domain's tests/use_cases calls {name}");
    names.filter(|name| !is_called(name)).map(describe).collect()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The text of every file under `folder`.
fn sources(folder: &Path) -> Result<String> {
    let mut text = String::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        text += &if path.is_dir() { sources(&path)? } else { fs::read_to_string(path)? };
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_use_case_needs_a_test_of_its_own_and_a_shared_step_does_not() {
        let use_cases = "pub fn key() {} pub fn keys<T>() {} pub(crate) fn find_key() {}";
        assert_eq!(
            uncalled(use_cases, "d.keys(); d.delete_key();"),
            ["no test in the domain's tests/use_cases calls key"]
        );
    }
}
