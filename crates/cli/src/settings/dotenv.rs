//! The `.env` file. It may be shared with other programs, so their lines are no error.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use doorward_web::Finding;

use super::{catalogue, files};

#[derive(Debug, Default)]
pub(super) struct Dotenv {
    /// By upper-case name. Of other programs' lines, only the names are kept.
    pub(super) values: HashMap<String, String>,
    pub(super) notes: Vec<Finding>,
}

impl Dotenv {
    pub(super) fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path)?).with_context(|| path.display().to_string())
    }

    /// Values are literal: `$` is not expanded and `\` escapes nothing, since secrets and Windows
    /// paths hold both.
    fn parse(text: &str) -> Result<Self> {
        let known = Vec::from_iter(catalogue::names());
        let mut dotenv = Self::default();
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let shells = ["export ", "set ", "$env:"];
            let line = shells.iter().find_map(|shell| line.strip_prefix(shell)).unwrap_or(line);
            let (name, rest) = split_word(line.trim_start());
            let name = name.to_ascii_uppercase();
            let assigned = rest.trim_start().strip_prefix('=');
            let cure = |name: &str| format!("write {name}=value on a line of its own");
            if known.contains(&name) {
                let value = assigned.and_then(value).ok_or_else(|| {
                    anyhow!("line {number}: write {name}=value, with any quote closed")
                })?;
                if assigned.is_some_and(|text| later_names(text).next().is_some()) {
                    let summary = format!(
                        ".env, line {number}: all that follows {name}= is taken for its value"
                    );
                    let cure = "put each setting on a line of its own, or the value in quotes";
                    dotenv.notes.push(Finding::warning(&name, summary, cure));
                }
                dotenv.values.insert(name, value.into());
                continue;
            }
            let candidates = match assigned {
                Some(text) => later_names(text).map(String::from).collect(),
                None => names_in_command(line),
            };
            for missed in candidates.iter().filter(|candidate| known.contains(candidate)) {
                let summary = format!(".env, line {number}: {missed} is not read in this form");
                dotenv.notes.push(Finding::warning(missed, summary, cure(missed)));
            }
            if !name.is_empty() {
                dotenv.values.insert(name, String::new());
            }
        }
        Ok(dotenv)
    }
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_in_word(c)).unwrap_or(text.len()))
}

fn value(text: &str) -> Option<&str> {
    let trimmed = text.trim();
    match trimmed.chars().next() {
        Some(quote @ ('"' | '\'')) => {
            let (value, rest) = trimmed[1..].split_once(quote)?;
            (rest.is_empty() || rest.trim_start().starts_with('#')).then_some(value)
        }
        _ => Some(without_comment(text).trim()),
    }
}

fn without_comment(text: &str) -> &str {
    [" #", "\t#"].iter().fold(text, |text, comment| text.split(comment).next().unwrap_or(text))
}

/// What a shell would also set on a line like `A=x B=y`, given what follows `A=`.
fn later_names(assigned: &str) -> impl Iterator<Item = &str> {
    let unquoted = match assigned.chars().next() {
        Some(quote @ ('"' | '\'')) => assigned[1..].split_once(quote).map_or("", |(_, rest)| rest),
        _ if assigned.trim_start().starts_with(['"', '\'']) => "",
        _ => assigned,
    };
    let words = without_comment(unquoted).split([' ', '\t', ';']).skip(1).map(split_word);
    let is_name = |word: &str| !word.is_empty() && !word.contains(char::is_lowercase);
    words.filter(move |(word, rest)| is_name(word) && rest.starts_with('=')).map(|(word, _)| word)
}

/// What a line like `SET "A=x"`, `declare -x A=x` or `setenv A x` means to set.
fn names_in_command(line: &str) -> Vec<String> {
    let line = without_comment(line).to_ascii_uppercase();
    if ["#", "REM ", "::", "//", ";"].iter().any(|comment| line.starts_with(comment)) {
        return Vec::new();
    }
    let mut words = line.split(|c| !is_in_word(c)).filter(|word| !word.is_empty());
    match (words.next(), line.split_once('=')) {
        (Some("SETENV" | "SETX"), _) => Vec::from_iter(words.next().map(String::from)),
        (_, Some((before, after))) => {
            let first = before.trim_end().rsplit(|c| !is_in_word(c)).next();
            first.into_iter().chain(later_names(after)).map(String::from).collect()
        }
        (_, None) => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn values_are_literal() {
        let text = "# note\nexport PORT = 81 # web\nSECRET_KEY=a$b#c\\n\nAPI_TITLE=\"A # B\"  # c\nOTHER='open\nHOST= # none";
        let expected = [
            ("PORT", "81"),
            ("SECRET_KEY", "a$b#c\\n"),
            ("API_TITLE", "A # B"),
            ("OTHER", ""),
            ("HOST", ""),
        ];
        let Dotenv { values, notes } = Dotenv::parse(text).unwrap();
        assert_eq!(values, expected.map(|(name, value)| (name.into(), value.into())).into());
        assert_eq!(notes, []);
    }

    #[test]
    fn a_broken_line_is_named_but_not_quoted() {
        let message = Dotenv::parse("\nSECRET_KEY=\"hunter2").unwrap_err().to_string();
        assert!(message.starts_with("line 2: ") && !message.contains("hunter2"), "{message}");
    }

    #[test]
    fn a_setting_that_a_shell_would_read_and_doorward_does_not_is_reported() {
        for (line, reported) in [
            ("SET REQUIRE_APPROVAL=true", "REQUIRE_APPROVAL"),
            ("set \"require_approval=true\"", "REQUIRE_APPROVAL"),
            ("export\tPORT=1 HOST=h", "PORT HOST"),
            ("declare -x PORT=\"1\"", "PORT"),
            ("$Env:PORT = 1", "PORT"),
            ("setenv PORT 1", "PORT"),
            ("- PORT=1", "PORT"),
            ("export A=x PORT=1", "PORT"),
            ("export A='x y' PORT=1;HOST=h", "PORT HOST"),
            ("export API_TITLE=x B=y", "API_TITLE"),
            ("API_TITLE='x PORT=1'", ""),
            ("DATABASE_URL=host=h port=1", ""),
            ("OTHER=\"x PORT=1\" # HOST=h", ""),
            ("# PORT=1", ""),
            ("REM PORT=1", ""),
        ] {
            let notes = Dotenv::parse(line).unwrap().notes;
            let named = Vec::from_iter(notes.into_iter().map(|note| note.setting)).join(" ");
            assert_eq!(named, reported, "{line}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_quoted_value_comes_back_whole(value in "[^'\\p{C}]*", noise in "[^\\p{L}\\p{C}]*") {
            let dotenv = Dotenv::parse(&format!("{noise}\nSECRET_KEY='{value}'\n")).unwrap();
            prop_assert_eq!(&dotenv.values["SECRET_KEY"], &value);
        }
    }
}
