//! A file as rows of named cells.

use std::rc::Rc;

use crate::FileError;

/// The column that says why a row is in a file of refused rows.
pub(crate) const REASON_COLUMN: &str = "import_error";

pub type Rows = Box<dyn Iterator<Item = Result<Row, FileError>>>;

pub struct Row {
    pub line: u64,
    pub(crate) headers: Rc<[String]>,
    /// May be fewer or more than the headers.
    pub(crate) cells: Vec<String>,
    /// For JSON, the row as it was written.
    pub(crate) json: Option<String>,
    /// Set if the row could not be split into cells.
    pub(crate) defect: Option<String>,
}

impl Row {
    /// A line of JSON whose fields are read elsewhere.
    pub fn of_json(line: u64, json: &str) -> Self {
        Self {
            line,
            headers: Rc::default(),
            cells: Vec::new(),
            json: Some(json.into()),
            defect: None,
        }
    }
}
