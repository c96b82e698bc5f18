//! A file as rows of named cells.

use std::rc::Rc;

use serde_json::{Map, Value};

use crate::error::FileError;

/// The column that says why a row is in a file of refused rows.
pub(crate) const REASON_COLUMN: &str = "import_error";
/// How deep an object in a cell is unfolded into columns.
const UNFOLDED_LEVELS: usize = 3;
/// In characters, for a column that is unfolded.
const LONGEST_NAME: usize = 200;

pub type Rows = Box<dyn Iterator<Item = Result<Row, FileError>>>;

pub struct Row {
    pub line: u64,
    pub(crate) headers: Rc<[String]>,
    /// May be fewer or more than the headers.
    pub(crate) cells: Vec<String>,
    /// The members of the JSON objects in its cells, under names like `traits.email`.
    nested: Vec<(String, String)>,
    /// For a format without a header, the row as one line of it.
    pub(crate) written: Option<String>,
    /// Set if the row could not be split into cells.
    pub(crate) defect: Option<String>,
    /// Spreadsheets leave out blank cells at the end of any row, but the last may have been cut off.
    pub(crate) is_last: bool,
}

impl Row {
    /// A line of JSON whose fields are read elsewhere.
    pub fn of_json(line: u64, json: &str) -> Self {
        Self::new(line, Rc::default(), Vec::new()).written_as(json)
    }

    pub(crate) fn new(line: u64, headers: Rc<[String]>, cells: Vec<String>) -> Self {
        let mut nested = Vec::new();
        for (header, cell) in
            headers.iter().zip(&cells).filter(|(_, cell)| cell.trim_start().starts_with('{'))
        {
            if let Ok(object) = serde_json::from_str(cell) {
                unfold(header, object, UNFOLDED_LEVELS, &mut nested);
            }
        }
        Self { line, headers, cells, nested, written: None, defect: None, is_last: false }
    }

    pub(crate) fn of_pairs(line: u64, pairs: impl IntoIterator<Item = (String, String)>) -> Self {
        let (headers, cells): (Vec<_>, _) = pairs.into_iter().unzip();
        Self::new(line, headers.into(), cells)
    }

    pub(crate) fn of_object(line: u64, mut object: Map<String, Value>) -> Self {
        let written = serde_json::to_string(&object).ok();
        // Django's `dumpdata` keeps all but the id one level down.
        if object.contains_key("pk")
            && let Some(Value::Object(fields)) = object.remove("fields")
        {
            object.extend(fields);
        }
        let pairs = object.into_iter().map(|(name, value)| (name, text_of(value)));
        Self { written, ..Self::of_pairs(line, pairs) }
    }

    pub(crate) fn written_as(self, line: &str) -> Self {
        Self { written: Some(line.into()), ..self }
    }

    /// For a refused row of JSON, which must mean the same in a file without the other rows.
    pub(crate) fn add_blanks<'a>(&mut self, headers: impl Iterator<Item = &'a str>) {
        let Some(Ok(Value::Object(mut object))) = self.written.as_deref().map(serde_json::from_str)
        else {
            return;
        };
        for header in headers.filter(|header| !self.headers.iter().any(|own| own == header)) {
            object.insert(header.into(), Value::Null);
        }
        self.written = Some(Value::Object(object).to_string());
    }

    pub(crate) fn with_defect(self, defect: Option<impl Into<String>>) -> Self {
        Self { defect: defect.map(Into::into), ..self }
    }

    /// Each column with its cell, which is `None` if the row ends before it.
    pub(crate) fn named(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let flat = (self.headers.iter().enumerate())
            .map(|(index, header)| (header.as_str(), self.cells.get(index).map(String::as_str)));
        flat.chain(self.nested.iter().map(|(name, cell)| (name.as_str(), Some(cell.as_str()))))
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.trim().is_empty())
    }
}

fn unfold(name: &str, object: Map<String, Value>, levels: usize, out: &mut Vec<(String, String)>) {
    for (key, value) in object {
        let name =
            String::from_iter(name.chars().chain(['.']).chain(key.chars()).take(LONGEST_NAME));
        if let Value::Object(inner) = &value
            && levels > 1
        {
            unfold(&name, inner.clone(), levels - 1, out);
        }
        out.push((name, text_of(value)));
    }
}

fn text_of(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        // MongoDB wraps values in their type, as in `{"$date": …}`.
        Value::Object(object)
            if object.len() == 1 && object.keys().all(|key| key.starts_with('$')) =>
        {
            object.into_values().map(text_of).collect()
        }
        other => other.to_string(),
    }
}
