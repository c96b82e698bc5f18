//! An .xlsx workbook, whose sheet of people is turned into CSV once.

use std::io::{self, BufReader, Read, Write};

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};
use encoding_rs::UTF_8;
use zip::ZipArchive;

use super::bytes::{Bytes, scratch};
use super::text::MAX_ROW_BYTES;
use super::{delimited, sample_of};
use crate::error::{FileError, unreadable};
use crate::table::Layout;

/// Sheets are read cell by cell, but their texts and styles are held in memory.
const MOST_SHARED_BYTES: u64 = 40 << 20;
const MOST_COLUMNS: usize = 1000;
const MOST_ROWS: u32 = 1 << 20;

type Workbook = Xlsx<BufReader<Bytes>>;

/// The first visible sheet that has a header of people, or else the first that has anything. Also
/// returns the names of the others.
pub(super) fn people_as_csv(zip: &Bytes) -> Result<(Bytes, Vec<String>), FileError> {
    check_sizes(zip)?;
    let mut workbook: Workbook = Xlsx::new(BufReader::new(zip.clone())).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let mut chosen = None;
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let csv = as_csv(&mut workbook, &sheet.name)?;
        let has_people =
            delimited::has_header(&sample_of(&csv, UTF_8)?, &Layout::for_accounts(None));
        if has_people || chosen.is_none() && csv.length() > 0 {
            chosen = Some((csv, &sheet.name));
        }
        if has_people {
            break;
        }
    }
    let (csv, name) = chosen.ok_or(unreadable("the workbook has no visible sheet with rows"))?;
    let others = sheets.iter().map(|sheet| &sheet.name).filter(|other| *other != name);
    Ok((csv, others.cloned().collect()))
}

/// Unpacks every part, since an archive can lie about their sizes.
fn check_sizes(zip: &Bytes) -> Result<(), FileError> {
    let mut archive = ZipArchive::new(BufReader::new(zip.clone())).map_err(damaged)?;
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err(unreadable("this archive is no .xlsx workbook; unpack it, or save it as CSV"));
    }
    let mut unpacked = 0;
    let mut shared = 0;
    let mut buffer = vec![0; 64 * 1024];
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default();
        let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
        let is_shared = is_xml && !name.contains("worksheets/sheet") && !name.contains("calcChain");
        let mut part = archive.by_index(index).map_err(damaged)?;
        let mut since_tag = 0;
        while let read @ 1.. = part.read(&mut buffer).map_err(damaged)? {
            unpacked += read as u64;
            shared += if is_shared { read as u64 } else { 0 };
            since_tag = if buffer[..read].contains(&b'<') { 0 } else { since_tag + read as u64 };
            zip.check_expansion(zip.length(), unpacked)?;
            if shared > MOST_SHARED_BYTES || is_xml && since_tag > MAX_ROW_BYTES {
                return Err(unreadable(format!(
                    "the workbook's texts unpack to more than {} MB, or one of them to more than \
                     1 MB, which is the limit; save its sheet as CSV",
                    MOST_SHARED_BYTES >> 20
                )));
            }
        }
    }
    Ok(())
}

/// One line for each row, so that both have the same number.
fn as_csv(workbook: &mut Workbook, sheet: &str) -> Result<Bytes, FileError> {
    let mut cells = match workbook.worksheet_cells_reader(sheet) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(Bytes::of(io::empty())?),
        cells => cells.map_err(damaged)?,
    };
    let mut out = io::BufWriter::new(scratch());
    let mut row: Vec<String> = Vec::new();
    let mut number = 0;
    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
        let (row_number, column) = (cell.pos.0, cell.pos.1 as usize);
        let text = text_of(cell.value, cell.formula.is_some());
        if text.is_empty() {
            continue;
        }
        if column >= MOST_COLUMNS || !(number..MOST_ROWS).contains(&row_number) {
            return Err(unreadable(format!(
                "the sheet has over {MOST_COLUMNS} columns, or rows out of order; save it as CSV"
            )));
        }
        for _ in number..row_number {
            write_row(&mut out, &mut row)?;
        }
        number = row_number;
        row.resize(row.len().max(column + 1), String::new());
        row[column] = text;
    }
    if !row.is_empty() {
        write_row(&mut out, &mut row)?;
    }
    Ok(Bytes::of(out.into_inner().map_err(io::IntoInnerError::into_error)?)?)
}

/// Leaves `row` blank and as wide as it was, so that no later row is shorter than the header.
fn write_row(out: &mut impl Write, row: &mut [String]) -> io::Result<()> {
    if row.iter().any(|cell| !cell.is_empty()) {
        let quoted = |cell: &mut String| {
            format!("\"{}\"", std::mem::take(cell).replace('"', "\"\"").replace(['\n', '\r'], " "))
        };
        out.write_all(Vec::from_iter(row.iter_mut().map(quoted)).join(",").as_bytes())?;
    }
    out.write_all(b"\n")
}

fn text_of(value: DataRef, has_formula: bool) -> String {
    match value {
        // A program wrote the formula and never computed it. It must not pass for a blank cell.
        DataRef::Empty if has_formula => "#N/A".into(),
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.into(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if (1.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millis:03}")
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
    }
}

fn damaged(error: impl ToString) -> FileError {
    unreadable(format!("this is no sound .xlsx workbook ({}); save it as CSV", error.to_string()))
}
