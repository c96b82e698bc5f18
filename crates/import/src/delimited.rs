//! CSV and its relatives.

use std::io::BufRead;
use std::iter;
use std::rc::Rc;

use csv::{ReaderBuilder, StringRecord};
use doorward_domain::could_be_formula;

use crate::rows::{REASON_COLUMN, Row, Rows};
use crate::text::Text;
use crate::{FileError, Layout, unreadable};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines of titles and notes may stand above the header.
const HEADER_SEARCH: usize = 50;

pub(crate) fn rows(mut text: Text, sample: &str, layout: &Layout) -> Result<Rows, FileError> {
    let (index, delimiter, headers) = find_header(sample, layout)?;
    for _ in 0..=index {
        text.skip_until(b'\n')?;
    }
    let headers: Rc<[String]> = headers.into();
    let was_refused = headers[0] == REASON_COLUMN;
    let mut reader = builder(delimiter).from_reader(text);
    let mut record = StringRecord::new();
    let next_row = move || {
        let line = reader.get_mut().peek_after(|byte| byte == b'\n').map(|_| reader.get_ref().line);
        let mut read = || -> Result<bool, FileError> {
            reader.read_record(&mut record).map_err(|error| unreadable(error.to_string()))
        };
        let line = match (line, read()) {
            (Ok(line), Ok(true)) => line,
            (Ok(_), Ok(false)) => return None,
            (Err(error), _) => return Some(Err(error.into())),
            (_, Err(error)) => return Some(Err(error)),
        };
        let cell = |cell: &str| {
            if was_refused { cell.strip_prefix('\'').unwrap_or(cell) } else { cell }.to_owned()
        };
        let cells = record.iter().map(cell).collect();
        let is_open = record.iter().any(|cell| holds_rows(cell, delimiter.into(), headers.len()));
        let defect =
            is_open.then(|| "a quote is left open, so a cell runs on over the rows below".into());
        Some(Ok(Row { line, headers: headers.clone(), cells, json: None, defect }))
    };
    let is_blank = |row: &Row| row.cells.iter().all(|cell| cell.trim().is_empty());
    Ok(Box::new(iter::from_fn(next_row).filter(move |row| !row.as_ref().is_ok_and(is_blank))))
}

/// A cell may have several lines. If one of them reads like a row, a stray quote has swallowed it,
/// and in an unused column nothing else would show that.
fn holds_rows(cell: &str, delimiter: char, columns: usize) -> bool {
    let is_row = |line: &str| {
        line.split(delimiter).count() == columns && (columns > 3 || line.contains('@'))
    };
    cell.lines().skip(1).any(is_row)
}

/// Reading the file takes one leading apostrophe off, so a cell's own gets another.
pub(crate) fn inert(cell: &str) -> String {
    if could_be_formula(cell) || cell.starts_with('\'') { format!("'{cell}") } else { cell.into() }
}

/// The header is the line, split in the way, that gives the most column names that the layout knows.
fn find_header(sample: &str, layout: &Layout) -> Result<(usize, u8, Vec<String>), FileError> {
    let lines = sample.lines().take(HEADER_SEARCH).enumerate();
    let candidates = lines.flat_map(|(index, line)| {
        DELIMITERS.into_iter().filter_map(move |delimiter| {
            let cells =
                builder(delimiter).from_reader(line.as_bytes()).into_records().next()?.ok()?;
            Some((
                index,
                delimiter,
                cells.iter().map(|cell| cell.trim().to_owned()).collect::<Vec<_>>(),
            ))
        })
    });
    let hint =
        if sample.contains("\":") { "; if this is JSON, nothing may come before it" } else { "" };
    (candidates.filter(|(.., headers)| layout.fits(headers)))
        .min_by_key(|(.., headers)| std::cmp::Reverse(layout.count_known(headers)))
        .ok_or_else(|| {
            unreadable(format!("no header row found: one line must name {}{hint}", layout.needs()))
        })
}

fn builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}
