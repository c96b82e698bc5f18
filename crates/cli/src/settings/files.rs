//! Settings files, in whatever encoding and line ending an editor gave them.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use toml::Value;

use super::catalogue;

pub(super) const BACKSLASH: &str =
    "between double quotes a backslash starts an escape, so put a Windows path in 'single quotes'";

pub(super) fn read_toml(path: &Path) -> Result<HashMap<String, String>> {
    parse_toml(&read_text(path)?).with_context(|| path.display().to_string())
}

pub(super) fn read_secret(path: &Path) -> Result<String> {
    match read_text(path)?.trim_end_matches('\n') {
        "" => bail!("{} is empty", path.display()),
        secret => Ok(secret.into()),
    }
}

pub(super) fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let (text, encoding) = doorward_import::decode_settings(&bytes)
        .with_context(|| format!("cannot read {}", path.display()))?;
    if !encoding.name().starts_with("UTF") {
        eprintln!("warning: {} is not UTF-8, and was read as {}", path.display(), encoding.name());
    }
    Ok(text)
}

fn parse_toml(text: &str) -> Result<HashMap<String, String>> {
    // The parser's own report quotes the line, which may hold a secret.
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        let number = before.matches('\n').count() + 1;
        let is_in_escape = before.lines().last().is_some_and(|line| line.contains('\\'))
            || text[before.len()..].starts_with('\\');
        let advice = if is_in_escape { format!("; {BACKSLASH}") } else { String::new() };
        anyhow!("line {number}: {}{advice}", error.message())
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
    use super::*;

    #[test]
    fn a_broken_line_is_named_but_not_quoted() {
        let message = parse_toml("\nsecret_key = \"hunter2").unwrap_err().to_string();
        assert!(message.starts_with("line 2: ") && !message.contains("hunter2"), "{message}");
        assert!(!message.contains("backslash"));
    }

    #[test]
    fn a_backslash_is_named() {
        for path in [r"C:\Users\ada", r"D:\data", r"\\host\share"] {
            let message = parse_toml(&format!("data_dir = \"{path}\"")).unwrap_err().to_string();
            assert!(message.contains("backslash"), "{message}");
        }
    }
}
