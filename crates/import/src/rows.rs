//! A file as rows of named cells.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use encoding_rs::WINDOWS_1252;

use crate::text::{self, Encoding, Text};
use crate::{FileError, Layout, delimited, json, unreadable};

/// The column that says why a row is in a file of refused rows.
pub(crate) const REASON_COLUMN: &str = "import_error";
/// How much of a file decides its format and header.
const SAMPLE_BYTES: u64 = 64 * 1024;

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

/// A file that can be read more than once.
pub struct Source {
    path: PathBuf,
    encoding: &'static Encoding,
    is_guessed: bool,
    sample: String,
}

impl Source {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self, FileError> {
        if !path.metadata()?.is_file() {
            return Err(unreadable(
                "this is not a regular file; an import reads its file more than once",
            ));
        }
        let used = encoding.map_or_else(|| text::detect(File::open(path)?), Ok)?;
        let mut sample = Vec::new();
        text::decode(File::open(path)?, used).take(SAMPLE_BYTES).read_to_end(&mut sample)?;
        let sample = String::from_utf8_lossy(&sample).into_owned();
        if sample.trim().is_empty() {
            return Err(unreadable("the file is empty"));
        }
        Ok(Self {
            path: path.into(),
            encoding: used,
            is_guessed: encoding.is_none() && used == WINDOWS_1252,
            sample,
        })
    }

    /// The encoding, if it was inferred from the text and so should be shown to the operator.
    pub fn guessed_encoding(&self) -> Option<&'static str> {
        self.is_guessed.then(|| self.encoding.name())
    }

    /// The start of the text.
    pub fn sample(&self) -> &str {
        self.sample.trim_start()
    }

    pub fn lines(&self) -> io::Result<impl Iterator<Item = io::Result<String>> + use<>> {
        Ok(BufReader::new(text::decode(File::open(&self.path)?, self.encoding)).lines())
    }

    pub fn is_json(&self) -> bool {
        json::is_json(&self.sample)
    }

    pub fn rows(&self, layout: &Layout) -> Result<Rows, FileError> {
        // The added line ending lets the last row be counted like any other.
        let text =
            Text::new(text::decode(File::open(&self.path)?, self.encoding).chain(&b"\n"[..]));
        if self.is_json() {
            json::rows(text, &self.sample)
        } else {
            delimited::rows(text, &self.sample, layout)
        }
    }
}

/// Writes refused rows in a form that can be corrected and imported.
pub struct Rejects<W> {
    out: W,
    has_header: bool,
}

impl<W: Write> Rejects<W> {
    pub fn new(out: W) -> Self {
        Self { out, has_header: false }
    }

    pub fn write(&mut self, row: &Row, reason: &str) -> io::Result<()> {
        if let Some(json) = &row.json {
            return writeln!(self.out, "{}", json.trim());
        }
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(&mut self.out);
        let line = |first: &str, cells: &[String]| {
            let kept = cells.iter().skip(usize::from(row.headers[0] == REASON_COLUMN));
            Vec::from_iter(
                [first].into_iter().chain(kept.map(String::as_str)).map(delimited::inert),
            )
        };
        if !std::mem::replace(&mut self.has_header, true) {
            writer.write_record(line(REASON_COLUMN, &row.headers))?;
        }
        writer.write_record(line(reason, &row.cells))?;
        writer.flush()
    }

    pub fn into_inner(self) -> W {
        self.out
    }
}
