//! The file of refused rows.

use std::io::{self, Write};

use super::delimited;
use super::rows::{REASON_COLUMN, Row};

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
        if let Some(line) = &row.written {
            return writeln!(self.out, "{}", line.trim());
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
