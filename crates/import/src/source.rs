//! Opening a file, and settling its encoding and format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::WINDOWS_1252;

use crate::text::{self, Encoding, Text};
use crate::{FileError, Layout, Rows, delimited, json, unreadable};

/// How much of a file decides its format and header.
const SAMPLE_BYTES: u64 = 64 * 1024;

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
