//! Settings files, in whatever encoding and line ending an editor gave them.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use toml::Value;

use super::catalogue;

pub(super) fn read_dotenv(path: &Path) -> Result<HashMap<String, String>> {
    parse_dotenv(&read_text(path)?).with_context(|| path.display().to_string())
}

pub(super) fn read_toml(path: &Path) -> Result<HashMap<String, String>> {
    parse_toml(&read_text(path)?).with_context(|| path.display().to_string())
}

pub(super) fn read_secret(path: &Path) -> Result<String> {
    match read_text(path)?.trim_end_matches('\n') {
        "" => bail!("{} is empty", path.display()),
        secret => Ok(secret.into()),
    }
}

fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let (text, encoding) = doorward_import::decode_settings(&bytes)
        .with_context(|| format!("cannot read {}", path.display()))?;
    if !encoding.name().starts_with("UTF") {
        eprintln!("warning: {} is not UTF-8, and was read as {}", path.display(), encoding.name());
    }
    Ok(text)
}

/// Values are literal: `$` is not expanded and `\` escapes nothing, since secrets and Windows paths
/// hold both. The file may be shared with other programs, so their lines are not judged:
/// only their names are kept.
fn parse_dotenv(text: &str) -> Result<HashMap<String, String>> {
    let known = Vec::from_iter(catalogue::names());
    let mut values = HashMap::new();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let line = ["export ", "set ", "$env:"]
            .iter()
            .find_map(|shell| line.strip_prefix(shell))
            .unwrap_or(line)
            .trim_start();
        let (name, rest) = line.split_at(
            line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(line.len()),
        );
        let name = name.to_ascii_uppercase();
        if known.contains(&name) {
            let value = rest.trim_start().strip_prefix('=').and_then(dotenv_value);
            let value = value.ok_or_else(|| {
                anyhow!("line {number}: write {name}=value, with any quote closed")
            })?;
            values.insert(name, value.into());
        } else if !name.is_empty() {
            values.insert(name, String::new());
        }
    }
    Ok(values)
}

fn dotenv_value(text: &str) -> Option<&str> {
    let trimmed = text.trim();
    match trimmed.chars().next() {
        Some(quote @ ('"' | '\'')) => {
            let (value, rest) = trimmed[1..].split_once(quote)?;
            (rest.is_empty() || rest.trim_start().starts_with('#')).then_some(value)
        }
        _ => [" #", "\t#"]
            .iter()
            .try_fold(text, |text, comment| text.split(comment).next())
            .map(str::trim),
    }
}

fn parse_toml(text: &str) -> Result<HashMap<String, String>> {
    // The parser's own report quotes the line, which may hold a secret.
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        anyhow!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })?;
    let known = Vec::from_iter(catalogue::names());
    let entry = |(key, value): (String, Value)| match (key.to_ascii_uppercase(), toml_text(value)) {
        (name, _) if !known.contains(&name) => {
            bail!("{key} is not a setting; `doorward --help` lists them")
        }
        (_, None) => bail!("{key} must be text, a number, true, false, or a list of these"),
        (name, Some(text)) => Ok((name, text)),
    };
    table.into_iter().map(entry).collect()
}

fn toml_text(value: Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text),
        Value::Integer(_) | Value::Boolean(_) => Some(value.to_string()),
        Value::Array(items) if items.is_empty() => Some("none".into()),
        Value::Array(items) => {
            Some(items.into_iter().map(toml_text).collect::<Option<Vec<_>>>()?.join(","))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn dotenv_values_are_literal() {
        let text = "# note\nexport PORT = 81 # web\nSECRET_KEY=a$b#c\\n\nAPI_TITLE=\"A # B\"  # c\nOTHER='open\nHOST= # none";
        let values = parse_dotenv(text).unwrap();
        let expected = [
            ("PORT", "81"),
            ("SECRET_KEY", "a$b#c\\n"),
            ("API_TITLE", "A # B"),
            ("OTHER", ""),
            ("HOST", ""),
        ];
        assert_eq!(values, expected.map(|(name, value)| (name.into(), value.into())).into());
    }

    #[test]
    fn a_broken_line_is_named_but_not_quoted() {
        for error in
            [parse_dotenv("\nSECRET_KEY=\"hunter2"), parse_toml("\nsecret_key = \"hunter2")]
        {
            let message = error.unwrap_err().to_string();
            assert!(message.starts_with("line 2: ") && !message.contains("hunter2"), "{message}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_quoted_value_comes_back_whole(value in "[^'\\p{C}]*", noise in "[^\\p{L}\\p{C}]*") {
            let values = parse_dotenv(&format!("{noise}\nSECRET_KEY='{value}'\n")).unwrap();
            prop_assert_eq!(&values["SECRET_KEY"], &value);
        }
    }
}
