//! CSV and its relatives.

use std::cmp::Reverse;
use std::io::BufRead;
use std::iter;
use std::rc::Rc;

use csv::{Reader, ReaderBuilder, StringRecord};
use doorward_domain::could_be_formula;

use super::rows::{REASON_COLUMN, Row, Rows};
use super::text::Text;
use super::{drawn, mistakes};
use crate::error::{FileError, unreadable};
use crate::table::Layout;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines of titles and notes may stand above the header.
const HEADER_SEARCH: usize = 50;
const SUMS: [&str; 9] =
    ["total", "totals", "grand total", "sum", "count", "summe", "gesamt", "totaal", "totale"];

struct Header {
    /// Where it ends in the text.
    end: usize,
    delimiter: u8,
    names: Rc<[String]>,
    /// Whether a line of dashes follows, as in a database client's output.
    is_drawn: bool,
}

pub(super) fn has_header(sample: &str, layout: &Layout) -> bool {
    find_header(sample, layout).is_some()
}

pub(super) fn rows(mut text: Text, sample: &str, layout: &Layout) -> Result<Rows, FileError> {
    let header = find_header(sample, layout);
    let above = &sample[..header.as_ref().map_or(sample.len(), |header| header.end)];
    mistakes::check_text(above)?;
    let Some(Header { delimiter, names, is_drawn, .. }) = header else {
        let hint = if sample.contains("\":") {
            "; if this is JSON, nothing may come before it"
        } else {
            ""
        };
        let needs = layout.needs();
        return Err(unreadable(format!("no header row found: one line must name {needs}{hint}")));
    };
    for _ in above.lines() {
        text.skip_until(b'\n')?;
    }
    let rows: Rows = if is_drawn {
        drawn::rows(text, delimiter, names)
    } else {
        let mut reader = builder(delimiter).from_reader(text);
        Box::new(iter::from_fn(move || next_row(&mut reader, delimiter, &names).transpose()))
    };
    let rows = rows.filter(|row| !row.as_ref().is_ok_and(is_filler));
    Ok(Box::new(rows.map(|row| row.map(refuse_sum))))
}

fn next_row(
    reader: &mut Reader<Text>,
    delimiter: u8,
    headers: &Rc<[String]>,
) -> Result<Option<Row>, FileError> {
    reader.get_mut().peek_after(|byte| byte == b'\n')?;
    let line = reader.get_ref().line;
    let mut record = StringRecord::new();
    if !reader.read_record(&mut record).map_err(|error| unreadable(error.to_string()))? {
        return Ok(None);
    }
    let text = reader.get_mut();
    let is_open = record.iter().enumerate().any(|(index, cell)| {
        cell.contains('\n')
            && (!is_quoted(cell, text) || hides_row(cell, index, delimiter, &record))
    });
    let defect = is_open.then_some("a quote is left open, so a cell runs on over the rows below");
    let was_refused = headers[0] == REASON_COLUMN;
    let cell = |cell: &str| cell.strip_prefix('\'').filter(|_| was_refused).unwrap_or(cell).into();
    let mut row = Row::new(line, headers.clone(), record.iter().map(cell).collect());
    row.is_last = text.peek_after(|byte| byte == b'\n')?.is_none();
    Ok(Some(row.with_defect(defect)))
}

/// The reader forgives a quote that is never closed, or that closes in the middle of a cell.
fn is_quoted(cell: &str, text: &Text) -> bool {
    text.row().contains(&format!("\"{}\"", cell.replace('"', "\"\"")))
}

/// Two stray quotes in one column make sound CSV, in which one cell holds the end of a row and the
/// start of another. An e-mail address just where this row has its own gives that away.
fn hides_row(cell: &str, index: usize, delimiter: u8, record: &StringRecord) -> bool {
    let is_address = |text: &str| text.contains('@') && !text.contains(char::is_whitespace);
    let last = Vec::from_iter(cell.lines().last().unwrap_or_default().split(delimiter as char));
    last.len() == index + 1
        && !last[index].starts_with(' ')
        && last.iter().zip(record).take(index).any(|(its, own)| is_address(its) && is_address(own))
}

/// A blank row, the header once more, or a database client's closing line.
fn is_filler(row: &Row) -> bool {
    let cells = row.cells.iter().map(|cell| cell.trim_matches([' ', '\u{FEFF}', '"']));
    row.is_blank() || cells.eq(row.headers.iter()) || drawn::is_footer(&row.cells.join(","))
}

fn refuse_sum(row: Row) -> Row {
    let mut filled = row.cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty());
    let label = filled.next().filter(|label| label.len() < 16).unwrap_or_default();
    let is_number = |cell: &str| cell.replace([',', '.'], "").parse::<i64>().is_ok();
    let is_sum = SUMS.contains(&label.trim_end_matches(':').to_lowercase().as_str())
        && filled.next().is_some_and(is_number)
        && filled.all(is_number);
    if is_sum { row.with_defect(Some("this row is a total, not a person; remove it")) } else { row }
}

/// Reading the file takes one leading apostrophe off, so a cell's own gets another.
pub(super) fn inert(cell: &str) -> String {
    if could_be_formula(cell) || cell.starts_with('\'') { format!("'{cell}") } else { cell.into() }
}

/// The header is the record, split in the way, that gives the most column names that the layout knows.
fn find_header(sample: &str, layout: &Layout) -> Option<Header> {
    let starts = [0].into_iter().chain(sample.match_indices('\n').map(|(at, _)| at + 1));
    starts
        .take(HEADER_SEARCH)
        .flat_map(|start| DELIMITERS.map(|delimiter| header_at(sample, start, delimiter)))
        .flatten()
        .filter(|header| layout.fits(&header.names))
        .min_by_key(|header| Reverse(layout.count_known(&header.names)))
}

fn header_at(sample: &str, start: usize, delimiter: u8) -> Option<Header> {
    let mut lines = sample[start..].split_inclusive('\n');
    let first = lines.next().filter(|line| !line.trim().is_empty())?;
    if lines.next().is_some_and(drawn::is_rule) {
        let names = drawn::split(first, delimiter).into();
        return Some(Header { end: start + first.len(), delimiter, names, is_drawn: true });
    }
    let mut reader = builder(delimiter).from_reader(&sample.as_bytes()[start..]);
    let record = reader.records().next()?.ok()?;
    Some(Header {
        end: start + usize::try_from(reader.position().byte()).ok()?,
        delimiter,
        names: record.iter().map(|cell| cell.trim().to_owned()).collect(),
        is_drawn: false,
    })
}

fn builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}
