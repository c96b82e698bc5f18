//! From bytes to UTF-8 text whose lines end in `\n`.

use std::io::{self, BufRead, BufReader, Read};
use std::iter;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use doorward_domain::Problem;
pub use encoding_rs::Encoding;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::rows::{Row, Rows};
use crate::error::{FileError, unreadable};

/// Far above any real row. It bounds memory when a quote or a bracket is never closed.
pub(crate) const MAX_ROW_BYTES: u64 = 1 << 20;
/// Plenty for telling code pages apart.
const DETECTION_BYTES: usize = 1 << 20;

pub fn parse_encoding(label: &str) -> Result<&'static Encoding, Problem> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or(Problem::rule("expected a name like windows-1252 or shift_jis"))
}

/// The text of a small file. What is not Unicode is read as Windows-1252, Notepad's "ANSI" in the
/// West, and the encoding is returned so that the caller can say so.
pub fn decode_settings(bytes: &[u8]) -> io::Result<(String, &'static Encoding)> {
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let encoding = marked_encoding(bytes).unwrap_or(unmarked);
    if encoding == WINDOWS_1252 && has_utf8_letters(bytes) {
        return Err(io::Error::other("it is partly UTF-8 and partly not; save it as UTF-8"));
    }
    Ok((io::read_to_string(decode(bytes, encoding))?, encoding))
}

/// Reads the whole file if it has to. Windows-1252 is the only code page that is accepted unasked,
/// and only when the text reads better in it than in any other.
pub(crate) fn detect(file: impl Read) -> Result<&'static Encoding, FileError> {
    let mut file = BufReader::new(file);
    let start = file.fill_buf()?;
    if let Some(encoding) = marked_encoding(start) {
        return Ok(encoding);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut line = Vec::new();
    let mut number = 0;
    let mut fed = 0;
    let mut has_utf8 = false;
    let mut first_other = None;
    while file.by_ref().take(MAX_ROW_BYTES).read_until(b'\n', &mut line)? > 0 {
        number += 1;
        match str::from_utf8(&line) {
            Ok(text) => has_utf8 |= !text.is_ascii(),
            // A very long line comes in pieces, whose edges can split a character.
            Err(error) if line.len() as u64 == MAX_ROW_BYTES && error.error_len().is_none() => {
                line.drain(..error.valid_up_to());
                continue;
            }
            Err(_) if fed < DETECTION_BYTES => {
                has_utf8 |= has_utf8_letters(&line);
                first_other.get_or_insert(number);
                fed += line.len();
                detector.feed(&line, false);
            }
            Err(_) => break,
        }
        line.clear();
    }
    match (first_other, detector.guess(None, Utf8Detection::Deny)) {
        (None, _) => Ok(UTF_8),
        (Some(_), guess) if guess == WINDOWS_1252 && !has_utf8 => Ok(WINDOWS_1252),
        (Some(number), guess) => Err(unreadable(format!(
            "line {number} is not UTF-8, and the file does not say which encoding it has; \
             save it as UTF-8, or name its code page, which may be --encoding {}",
            guess.name()
        ))),
    }
}

/// Text in a code page hardly ever forms these by chance, so they mark UTF-8 with a stray byte.
fn has_utf8_letters(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}

/// A byte-order mark, or the zero bytes that give away UTF-16 without one.
fn marked_encoding(start: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(start).map(|(encoding, _)| encoding).or(match start {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    })
}

pub(crate) fn decode(bytes: impl Read, encoding: &'static Encoding) -> impl Read {
    let text = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .bom_override(true)
        .strip_bom(true)
        .build(bytes);
    Newlines { text, after_return: false }
}

/// Turns `\r\n` and a lone `\r` into `\n`.
struct Newlines<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for Newlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.text.read(buffer)?;
            let mut kept = 0;
            for index in 0..read {
                let byte = buffer[index];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}

/// Text that counts its lines, and refuses a row that grows without end.
pub(crate) struct Text {
    reader: BufReader<Box<dyn Read>>,
    /// The line that the next byte is on.
    pub(crate) line: u64,
    row_start: u64,
    /// What has been read since then.
    row: Vec<u8>,
}

impl Text {
    pub(crate) fn new(text: impl Read + 'static) -> Self {
        Self { reader: BufReader::new(Box::new(text)), line: 1, row_start: 1, row: Vec::new() }
    }

    pub(crate) fn start_row(&mut self) {
        self.row_start = self.line;
        self.row.clear();
    }

    pub(crate) fn row(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.row)
    }

    /// For a format with one row to a line. `read` gets each line that is not blank, with its number.
    pub(crate) fn rows_by_line(
        mut self,
        read: impl Fn(u64, &str) -> Option<Row> + 'static,
    ) -> Rows {
        let mut next_row = move || loop {
            self.start_row();
            let number = self.line;
            let mut line = String::new();
            if self.read_line(&mut line)? == 0 {
                return Ok(None);
            }
            if let Some(row) =
                Some(&line).filter(|it| !it.trim().is_empty()).and_then(|it| read(number, it))
            {
                return Ok(Some(row));
            }
        };
        Box::new(iter::from_fn(move || next_row().transpose()))
    }

    /// Skips the bytes for which `skips` holds, and returns the next one without taking it.
    pub(crate) fn peek_after(&mut self, skips: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            self.start_row();
            match self.fill_buf()?.first().copied() {
                Some(byte) if skips(byte) => self.consume(1),
                next => return Ok(next),
            }
        }
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.row.len() as u64 > MAX_ROW_BYTES {
            let line = self.row_start;
            return Err(io::Error::other(format!(
                "the row on line {line} is over 1 MB; is a quote left open?"
            )));
        }
        self.reader.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        let taken = &self.reader.buffer()[..amount];
        self.line += taken.iter().filter(|byte| **byte == b'\n').count() as u64;
        self.row.extend_from_slice(taken);
        self.reader.consume(amount);
    }
}

/// Gives at most one line per call, so that a reader with its own buffer never runs ahead of `line`.
impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let available = self.fill_buf()?;
        let available = &available[..available.len().min(buffer.len())];
        let length =
            available.iter().position(|byte| *byte == b'\n').map_or(available.len(), |at| at + 1);
        buffer[..length].copy_from_slice(&available[..length]);
        self.consume(length);
        Ok(length)
    }
}
