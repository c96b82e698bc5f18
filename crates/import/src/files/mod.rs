//! From a file to rows of named cells, whatever its packing, encoding and format.

pub(crate) mod bytes;
mod delimited;
mod drawn;
mod firebase_csv;
mod htpasswd;
mod json;
mod json_walk;
mod mistakes;
pub(crate) mod rejects;
pub(crate) mod rows;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod workbook;
mod yaml;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_8, WINDOWS_1252};

use self::bytes::Bytes;
use self::rows::Rows;
use self::text::{Encoding, Text};
use crate::error::{FileError, unreadable};
use crate::table::Layout;

/// How much of a file decides its format and header.
const SAMPLE_BYTES: u64 = 64 * 1024;

/// A file that can be read more than once.
pub struct InputFile {
    path: PathBuf,
    bytes: Bytes,
    encoding: &'static Encoding,
    is_guessed: bool,
    sample: String,
    format: Format,
    /// For a workbook: its sheets that are not read.
    other_sheets: Option<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Delimited,
    FirebaseCsv,
    Htpasswd,
    Json,
    Yaml,
}

impl InputFile {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self, FileError> {
        if !path.metadata()?.is_file() {
            return Err(unreadable(
                "this is not a regular file; an import reads its file more than once",
            ));
        }
        Self::new(path.into(), Bytes::of_file(File::open(path)?)?, encoding)
    }

    /// It may unpack to at most `most_bytes`.
    #[doc(hidden)]
    pub fn of_upload(
        name: &str,
        content: Vec<u8>,
        encoding: Option<&'static Encoding>,
        most_bytes: u64,
    ) -> Result<Self, FileError> {
        Self::new(name.into(), Bytes::of(Cursor::new(content))?.at_most(most_bytes), encoding)
    }

    fn new(
        path: PathBuf,
        mut bytes: Bytes,
        mut encoding: Option<&'static Encoding>,
    ) -> Result<Self, FileError> {
        let mut other_sheets = None;
        if bytes.is_zip() {
            let (csv, others) = workbook::people_as_csv(&bytes)?;
            bytes = csv;
            other_sheets = Some(others);
            encoding = Some(UTF_8);
        }
        let mut start = Vec::new();
        bytes.unpacked().take(512).read_to_end(&mut start)?;
        mistakes::check_bytes(&start)?;
        let used = encoding.map_or_else(|| text::detect(bytes.unpacked()), Ok)?;
        let sample = sample_of(&bytes, used)?;
        if sample.trim().is_empty() {
            return Err(unreadable("the file is empty"));
        }
        Ok(Self {
            is_guessed: encoding.is_none() && used == WINDOWS_1252,
            encoding: used,
            format: Format::of(&sample),
            path,
            bytes,
            sample,
            other_sheets,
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
        Ok(BufReader::new(text::decode(self.bytes.unpacked(), self.encoding)).lines())
    }

    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    /// `layout` helps to find the header, or the list of people.
    pub fn rows(&self, layout: &Layout) -> Result<Rows, FileError> {
        // The added line ending lets the last row be counted like any other.
        let text =
            || Text::new(text::decode(self.bytes.unpacked(), self.encoding).chain(&b"\n"[..]));
        match self.format {
            Format::Delimited => delimited::rows(text(), &self.sample, layout),
            Format::FirebaseCsv => Ok(firebase_csv::rows(text())),
            Format::Htpasswd => Ok(htpasswd::rows(text())),
            Format::Json => json::rows(text, &self.sample, layout),
            Format::Yaml => Ok(yaml::rows(text())),
        }
    }

    #[doc(hidden)]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// That of the file that [`Rejects`](crate::Rejects) makes of its rows.
    #[doc(hidden)]
    pub fn rejects_extension(&self) -> &'static str {
        match self.format {
            Format::Delimited => "csv",
            // Its lines stay as they are, so a spreadsheet must not open them.
            Format::FirebaseCsv => "txt",
            Format::Htpasswd => "htpasswd",
            Format::Json | Format::Yaml => "jsonl",
        }
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Whether an earlier import wrote it, with some of another file's rows.
    pub(crate) fn is_of_rejects(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.to_string_lossy().contains(".rejected."))
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.other_sheets.is_some()
    }

    pub(crate) fn other_sheets(&self) -> &[String] {
        self.other_sheets.as_deref().unwrap_or_default()
    }

    pub(crate) fn has_changed(&self) -> io::Result<bool> {
        self.bytes.has_changed()
    }
}

impl Format {
    fn of(sample: &str) -> Self {
        if yaml::is_yaml(sample) {
            Self::Yaml
        } else if json::is_json(sample) {
            Self::Json
        } else if firebase_csv::is_firebase_csv(sample) {
            Self::FirebaseCsv
        } else if htpasswd::is_htpasswd(sample) {
            Self::Htpasswd
        } else {
            Self::Delimited
        }
    }
}

fn sample_of(bytes: &Bytes, encoding: &'static Encoding) -> io::Result<String> {
    let mut sample = Vec::new();
    text::decode(bytes.unpacked(), encoding).take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    Ok(String::from_utf8_lossy(&sample).into_owned())
}
