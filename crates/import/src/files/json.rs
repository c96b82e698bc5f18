//! JSON Lines, or a list of objects anywhere in a JSON file.

use std::iter;

use serde_json::Value;

use super::json_walk::{MOST_LEVELS, Path, Step, Walk};
use super::rows::{Row, Rows};
use super::text::{MAX_ROW_BYTES, Text};
use crate::error::{FileError, unreadable};
use crate::table::Layout;

/// A title in square brackets above a CSV header is not JSON.
pub(super) fn is_json(sample: &str) -> bool {
    let mut significant = sample.chars().filter(|c| !c.is_whitespace());
    matches!(
        (significant.next(), significant.next()),
        (Some('{'), _) | (Some('['), Some('{' | ']'))
    )
}

pub(super) fn rows(
    text: impl Fn() -> Text,
    sample: &str,
    layout: &Layout,
) -> Result<Rows, FileError> {
    let is_line = |line: &str| line.starts_with('{') && line.trim_end().ends_with('}');
    let could_be_lines = sample.trim_start().lines().take(2).any(is_line);
    let path = match locate(Walk::new(text()), layout) {
        // The first line may be the broken one.
        Err(_) if could_be_lines && sample.lines().filter(|line| is_line(line)).count() > 1 => {
            Path::new()
        }
        path => path?,
    };
    if path.is_empty() && could_be_lines && sample.trim_start().starts_with('{') {
        return Ok(text().rows_by_line(|number, line| Some(row_of_line(number, line))));
    }
    let mut list = List { walk: Walk::new(text()), path, layout: layout.clone(), lists: 0 };
    Ok(Box::new(iter::from_fn(move || list.next_row().transpose())))
}

/// In JSON Lines a broken line is one bad row, since the next line starts afresh.
fn row_of_line(number: u64, line: &str) -> Row {
    let defect = match serde_json::from_str(line) {
        Ok(Value::Object(object)) => return Row::of_object(number, object),
        Err(error) if error.to_string().starts_with("recursion limit") => {
            format!("the line is nested more than {MOST_LEVELS} levels deep, which is the limit")
        }
        _ => "the line is not one JSON object".into(),
    };
    Row::of_json(number, line).with_defect(Some(defect))
}

/// Where the rows are. They are the objects that have a column by which the layout tells a row.
fn locate(mut walk: Walk, layout: &Layout) -> Result<Path, FileError> {
    let mut sighted = Sighted::default();
    let mut has_object = false;
    let mut is_one_object = true;
    let mut values = 0_u64;
    while let Step::Value(first) = walk.step()? {
        is_one_object &= !(walk.is_at_top() && first == b'[');
        has_object |= first == b'{';
        values += 1;
        let is_next_row = sighted.outer && walk.is_in_array() && walk.path().next().is_none();
        // What is around the list has become too large to be a row itself.
        let is_settled =
            values > MAX_ROW_BYTES / 2 && sighted.inner.as_ref().is_some_and(is_usual_list);
        if is_next_row || is_settled {
            break;
        }
        if let Some(key) = walk.key_in_row().filter(|key| layout.tells_a_row(key)) {
            let mut path: Path = walk.path().cloned().collect();
            path.pop();
            sighted.add(path, layout.is_login_name(key));
        }
        walk.enter(first)?;
    }
    is_one_object &= !(walk.is_at_top() && matches!(walk.step(), Ok(Step::Value(_))));
    match sighted {
        Sighted { outer: true, outer_id: false, inner_name: true, .. } if is_one_object => {
            Err(unreadable(
                "the file is one object with a name to log in with, and with a list of others that have \
             one; import that list alone, or put [ ] around the object if it is the person",
            ))
        }
        Sighted { outer: false, inner: Some(path), .. } => Ok(path),
        Sighted { outer, .. } if outer || !has_object => Ok(Path::new()),
        _ => Err(unreadable(format!(
            "no list of rows found: it is empty, or they lack {}",
            layout.needs()
        ))),
    }
}

/// Where keys that tell a row have been met.
#[derive(Default)]
struct Sighted {
    /// In an object at the top, or in a list that is.
    outer: bool,
    /// One of those is not a name, and so is hardly a wrapper's.
    outer_id: bool,
    /// The likeliest of the lists further in.
    inner: Option<Path>,
    inner_name: bool,
}

impl Sighted {
    fn add(&mut self, path: Path, is_name: bool) {
        if path.is_empty() {
            self.outer = true;
            self.outer_id |= !is_name;
        } else {
            self.inner_name |= is_name;
            let rank = |path: &Path| (!is_usual_list(path), path.len());
            // A list inside a row is never the list of rows.
            let is_likelier = |known: &Path| {
                known.starts_with(&path) || !path.starts_with(known) && rank(&path) < rank(known)
            };
            if self.inner.as_ref().is_none_or(is_likelier) {
                self.inner = Some(path);
            }
        }
    }
}

fn is_usual_list(path: &Path) -> bool {
    let names =
        ["accounts", "data", "items", "members", "people", "records", "results", "rows", "users"];
    path.last().is_some_and(|key| names.contains(&key.to_lowercase().as_str()))
}

struct List {
    walk: Walk,
    path: Path,
    layout: Layout,
    /// How many times the present value at the top has had it. Pages that follow each other are fine.
    lists: u32,
}

impl List {
    fn next_row(&mut self) -> Result<Option<Row>, FileError> {
        loop {
            let first = match self.walk.step()? {
                Step::Value(first) => first,
                Step::Closed => {
                    self.lists = 0;
                    continue;
                }
                Step::End => return Ok(None),
            };
            let is_here = self.walk.path().eq(&self.path);
            let is_row =
                is_here && (self.walk.is_in_array() || self.walk.is_at_top() && first != b'[');
            if is_row && first == b'{' {
                let line = self.walk.text.line;
                return Ok(Some(Row::of_object(line, self.walk.read()?)));
            }
            if is_row {
                return Err(self.walk.broken("expected a JSON object"));
            }
            self.lists += u32::from(is_here && first == b'[');
            // People there would be lost without a word, or be another realm's.
            if self.lists > 1 || self.is_in_rival_list() {
                return Err(self.walk.broken("one list of people must be all that the file holds"));
            }
            self.walk.enter(first)?;
        }
    }

    /// Another list at the same depth whose rows have a name to log in with.
    fn is_in_rival_list(&self) -> bool {
        self.walk.path().count() == self.path.len() + 1
            && self.walk.key_in_row().is_some_and(|key| self.layout.is_login_name(key))
    }
}
