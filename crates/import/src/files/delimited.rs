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
use crate::table::values::bare;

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
        let hint = mistakes::hint_without_header(sample);
        let needs = layout.needs();
        return Err(unreadable(format!("no header row found: one line must name {needs}{hint}")));
    };
    for _ in above.lines() {
        text.skip_until(b'\n')?;
    }
    let spellings = Vec::from_iter(names.iter().map(|name| bare(name)));
    let rows: Rows = if is_drawn {
        drawn::rows(text, delimiter, names)
    } else {
        // mysql quotes nothing, and in this table of WordPress people's own texts may start with a quote.
        // A spreadsheet would have quoted the roles.
        let is_unquoted = above.ends_with("\tmeta_value\n") && !sample.contains("\t\"a:");
        let mut reader = builder(delimiter).quoting(!is_unquoted).from_reader(text);
        let rows = iter::from_fn(move || next_row(&mut reader, delimiter, &names).transpose());
        // Of a line break in such a text it escapes only the second half, so the rest seems a row.
        let is_rest = move |row: &Row| is_unquoted && row.cells[0].starts_with("\\n");
        Box::new(rows.filter(move |row| !row.as_ref().is_ok_and(is_rest)))
    };
    Ok(Box::new(rows.filter_map(move |row| {
        row.map_or_else(|error| Some(Err(error)), |row| unless_filler(row, &spellings))
    })))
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
    let is_open = has_open_quote(&record, &text.row(), delimiter);
    let defect = is_open.then_some("a quote is left open, so a cell runs on over the rows below");
    let was_refused = headers[0] == REASON_COLUMN;
    let cell = |cell: &str| cell.strip_prefix('\'').filter(|_| was_refused).unwrap_or(cell).into();
    let mut row = Row::new(line, headers.clone(), record.iter().map(cell).collect());
    row.is_last = text.peek_after(|byte| byte == b'\n')?.is_none();
    Ok(Some(row.with_defect(defect)))
}

/// The reader forgives a quote that is never closed, or that closes in the middle of a cell.
fn has_open_quote(record: &StringRecord, mut written: &str, delimiter: u8) -> bool {
    record.iter().enumerate().filter(|(_, cell)| cell.contains('\n')).any(|(index, cell)| {
        let after = written.split_once(&format!("\"{}\"", cell.replace('"', "\"\"")));
        written = after.map_or("", |(_, rest)| rest);
        after.is_none() || hides_row(record, index, delimiter as char)
    })
}

/// Two stray quotes in one column make sound CSV, in which one cell holds the end of a row and the
/// start of another. Prose seldom has just that many delimiters, with no space after any.
fn hides_row(record: &StringRecord, index: usize, delimiter: char) -> bool {
    let is_address = |text: &str| text.contains('@') && !text.contains(char::is_whitespace);
    let lines = [record[index].split('\n').next(), record[index].split('\n').next_back()];
    let [end, start] = lines.map(|line| Vec::from_iter(line.unwrap_or_default().split(delimiter)));
    if (end.len(), start.len()) != (record.len() - index, index + 1) {
        return false;
    }
    let mut pairs =
        record.iter().zip(&start).take(index).chain(record.iter().skip(index + 1).zip(&end[1..]));
    // One or two commas in a last column are likelier a street and its town.
    let is_remarkable =
        record.len() > 3 || index + 1 < record.len() || start.iter().any(|it| is_address(it));
    is_remarkable
        && !end[1..].iter().chain(&start[1..]).any(|part| part.starts_with(' '))
        && pairs.all(|(own, its)| is_address(own) == is_address(its))
}

/// `None` for a blank row, the header once more, or a database client's closing line.
fn unless_filler(row: Row, names: &[String]) -> Option<Result<Row, FileError>> {
    if row.is_blank() || drawn::is_footer(&row.cells.join(",")) {
        return None;
    }
    let cells = || row.cells.iter().map(|cell| bare(cell));
    if cells().eq(names.iter().cloned()) {
        return None;
    }
    let filled = || cells().filter(|cell| !cell.is_empty());
    if filled().all(|cell| names.contains(&cell)) && filled().count() > 1 {
        let reason =
            format!("line {} is a header with other columns; import its table by itself", row.line);
        return Some(Err(unreadable(reason)));
    }
    Some(Ok(refuse_sum(row)))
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
