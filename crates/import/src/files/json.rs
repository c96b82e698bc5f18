//! JSON Lines, or a list of objects anywhere in a JSON file.

use std::iter;

use serde_json::Value;

use super::json_walk::{MOST_LEVELS, Path, Step, Walk};
use super::rows::{Row, Rows};
use super::text::Text;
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

/// Where the rows are: in `users` if there is such a list, and else in the outermost objects that
/// have a column by which the layout tells a row.
fn locate(mut walk: Walk, layout: &Layout) -> Result<Path, FileError> {
    let mut outermost: Option<Path> = None;
    let mut has_object = false;
    while let Step::Value(first) = walk.step()? {
        let is_next_row = walk.is_in_array() && walk.path().next().is_none();
        if is_next_row && outermost.as_ref().is_some_and(Path::is_empty) {
            break;
        }
        if walk.key_in_row().is_some_and(|key| layout.tells_a_row(key)) {
            let mut path: Path = walk.path().cloned().collect();
            path.pop();
            if path.last().is_some_and(|key| key == "users") {
                return Ok(path);
            }
            outermost = outermost.filter(|known| known.len() <= path.len()).or(Some(path));
        }
        has_object |= first == b'{';
        walk.enter(first)?;
    }
    let missing =
        || unreadable(format!("no list of rows found: they must have {}", layout.needs()));
    outermost.or((!has_object).then(Path::new)).ok_or_else(missing)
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
