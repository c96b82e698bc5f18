//! The CSV of `firebase auth:export`, which has no header and whose quoting cannot be trusted.

use std::rc::Rc;

use super::rows::{Row, Rows};
use super::text::Text;

const VERIFIED: usize = 2;
const CREATED: usize = 23;
const DISABLED: usize = 26;
/// The columns that are read, by the names that they have in the JSON export.
const COLUMNS: [(usize, &str); 10] = [
    (0, "localId"),
    (1, "email"),
    (VERIFIED, "emailVerified"),
    (3, "passwordHash"),
    (4, "salt"),
    (5, "displayName"),
    (CREATED, "createdAt"),
    (24, "lastSignedInAt"),
    (25, "phoneNumber"),
    (DISABLED, "disabled"),
];

pub(super) fn is_firebase_csv(sample: &str) -> bool {
    let lines = sample.lines().filter(|line| !line.trim().is_empty());
    let mut records = lines.take(20).map(split).peekable();
    let is_header = |cells: &Vec<String>| cells.iter().any(|it| it.eq_ignore_ascii_case("email"));
    // A file with a header may have the same kinds of cell in the same places.
    records
        .peek()
        .is_some_and(|first| first.len() > DISABLED && first[1].contains('@') || is_sound(first))
        && !records.peek().is_some_and(is_header)
        && records.any(|cells| is_sound(&cells))
}

pub(super) fn rows(text: Text) -> Rows {
    let names = COLUMNS.iter().map(|(_, name)| *name).chain(["customAttributes"]);
    let headers: Rc<[String]> = names.map(String::from).collect();
    text.rows_by_line(move |number, line| {
        let all = split(line);
        let cells = COLUMNS.iter().map(|(index, _)| all.get(*index).cloned().unwrap_or_default());
        let cells = cells.chain([custom_claims(line, &all)]).collect();
        let defect = (!is_sound(&all)).then_some(
            "the row's cells are not where Firebase puts them; export JSON, with --format=json",
        );
        Some(Row::new(number, headers.clone(), cells).written_as(line).with_defect(defect))
    })
}

/// An unquoted comma in a name or a photo's URL would shift `disabled` out of its place.
fn is_sound(cells: &[String]) -> bool {
    let is_flag = |index: usize| ["", "true", "false"].contains(&&*cells[index].to_lowercase());
    cells.len() > DISABLED
        && is_flag(VERIFIED)
        && is_flag(DISABLED)
        && cells[CREATED].parse::<u64>().is_ok_and(|millis| millis > 1_000_000_000_000)
}

/// Some versions do not quote this JSON, and others escape its quotes with backslashes.
fn custom_claims(line: &str, cells: &[String]) -> String {
    let has_claims = cells.get(DISABLED + 1).is_some_and(|cell| cell.contains('{'));
    let claims = line.find('{').zip(line.rfind('}')).and_then(|(from, to)| line.get(from..=to));
    claims.filter(|_| has_claims).unwrap_or_default().replace("\\\"", "\"").replace("\"\"", "\"")
}

/// A spreadsheet may have saved it with semicolons.
fn split(line: &str) -> Vec<String> {
    let delimiter =
        [b',', b';', b'\t'].into_iter().max_by_key(|it| line.matches(*it as char).count());
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).delimiter(delimiter.unwrap_or(b',')).buffer_capacity(line.len() + 1);
    let record = reader.from_reader(line.trim_end_matches('\n').as_bytes()).into_records().next();
    record
        .into_iter()
        .flatten()
        .flat_map(|record| Vec::from_iter(record.iter().map(String::from)))
        .collect()
}
