//! Booleans, ids and lists as databases and spreadsheets spell them.

use doorward_domain::Problem;

use crate::columns::Cells;

pub(crate) fn boolean(text: &str) -> Result<bool, Problem> {
    match text.to_lowercase().as_str() {
        "t" | "true" | "y" | "yes" | "1" | "1.0" | "on" => Ok(true),
        "f" | "false" | "n" | "no" | "0" | "0.0" | "off" => Ok(false),
        _ => Err(Problem::Rule(format!("expected true or false, found {text:?}").into())),
    }
}

/// A flag on which access depends. Without its column it is `absent`; a blank cell is `blank`, or
/// an error where no reading is safe.
pub(crate) fn flag(
    cells: &Cells,
    field: &str,
    absent: bool,
    blank: Option<bool>,
) -> Result<bool, Problem> {
    match cells.get(field) {
        Some(text) => boolean(text),
        None if !cells.has_column(field) => Ok(absent),
        None if cells.is_cut_off(field) => Err(Problem::rule("the row ends before this column")),
        None => blank.ok_or(Problem::rule("expected true or false, found nothing")),
    }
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

/// A JSON array, a PostgreSQL array, or words with commas, semicolons or spaces between.
pub(crate) fn list(text: &str) -> Result<Vec<String>, Problem> {
    let malformed = Problem::rule("this is not a well-formed list");
    if text.starts_with('[') {
        return serde_json::from_str(text).map_err(|_| malformed);
    }
    match text.strip_prefix('{') {
        Some(rest) => rest.strip_suffix('}').and_then(postgres_items).ok_or(malformed),
        None => Ok(text
            .split([',', ';', '|', ' '])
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
