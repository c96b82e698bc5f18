//! Booleans, ids and lists as databases and spreadsheets spell them.

use doorward_domain::Problem;

use super::dates;

/// With the words of spreadsheets in the languages of Europe.
#[rustfmt::skip]
const TRUE: [&str; 27] = [
    "t", "true", "y", "yes", "1", "1.0", "on", "wahr", "vrai", "verdadero", "verdadeiro", "vero",
    "waar", "sant", "sand", "sann", "tosi", "prawda", "pravda", "истина", "doğru", "igaz", "ja",
    "oui", "sí", "sì", "sim",
];
#[rustfmt::skip]
const FALSE: [&str; 24] = [
    "f", "false", "n", "no", "0", "0.0", "off", "falsch", "faux", "falso", "onwaar", "falskt",
    "falsk", "usann", "epätosi", "fałsz", "nepravda", "ложь", "yanliş", "hamis", "nein", "non",
    "nee", "não",
];

pub(crate) fn boolean(text: &str) -> Result<bool, Problem> {
    match text.to_lowercase().as_str() {
        word if TRUE.contains(&word) => Ok(true),
        word if FALSE.contains(&word) => Ok(false),
        _ => Err(Problem::Rule(format!("expected true or false, found {text:?}").into())),
    }
}

/// A boolean, or the time at which it became true, as in `deleted_at`.
pub(crate) fn is_set(text: &str) -> Result<bool, Problem> {
    boolean(text).or_else(|problem| match text {
        _ if dates::is_never(text) => Ok(false),
        _ if dates::is_date(text) => Ok(true),
        _ => Err(problem),
    })
}

/// A header as it is compared: in lower case, with nothing but letters and digits.
pub(crate) fn bare(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// An id in the form that two files agree on: a spreadsheet may have made `7` into `7.0` or `007`.
pub(crate) fn source_id(text: &str) -> Result<String, Problem> {
    if text.contains(char::is_control) || text.len() > 200 {
        return Err(Problem::rule("an id is one line of at most 200 characters"));
    }
    let whole = text.split_once(['.', ',']).filter(|(_, fraction)| matches!(*fraction, "0" | "00"));
    Ok(whole
        .map_or(text, |(whole, _)| whole)
        .parse::<i64>()
        .map_or_else(|_| text.into(), |id| id.to_string()))
}

/// A JSON array, a PostgreSQL array, or words with commas, semicolons, bars or spaces between.
pub(crate) fn list(text: &str) -> Result<Vec<String>, Problem> {
    split_list(text, &[',', ';', '|', ' '])
}

/// Like [`list`], for names that may have spaces.
pub(crate) fn names(text: &str) -> Result<Vec<String>, Problem> {
    split_list(text, &[',', ';', '|'])
}

fn split_list(text: &str, separators: &[char]) -> Result<Vec<String>, Problem> {
    let malformed = Problem::rule("this is not a well-formed list");
    if text.starts_with('[') {
        return serde_json::from_str(text).map_err(|_| malformed);
    }
    match text.strip_prefix('{') {
        Some(rest) => rest.strip_suffix('}').and_then(postgres_items).ok_or(malformed),
        None => Ok(text
            .split(separators)
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(String::from)
            .collect()),
    }
}

/// Items are separated by commas, and quoted with backslash escapes when they need it.
fn postgres_items(text: &str) -> Option<Vec<String>> {
    let mut items = Vec::new();
    let mut item = String::new();
    let mut is_quoted = false;
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => item.push(chars.next()?),
            '"' => is_quoted = !is_quoted,
            ',' if !is_quoted => items.push(std::mem::take(&mut item)),
            c if is_quoted || !c.is_whitespace() => item.push(c),
            _ => {}
        }
    }
    items.extend((!text.trim().is_empty()).then_some(item));
    (!is_quoted).then_some(items)
}

/// Whether a trimmed cell is blank, or a database's way of writing null.
pub(crate) fn is_null(cell: &str) -> bool {
    matches!(cell, "" | "NULL" | "null" | "\\N" | "[NULL]" | "(null)" | "<null>")
}
