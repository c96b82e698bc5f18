//! One row's cells, by field.

use doorward_domain::{Invalid, Problem, Timestamp};
use serde_json::Value;

use super::dates;
use super::layout::{Layout, Meaning};
use super::values::{is_null, is_set};
use crate::files::rows::Row;

pub(crate) struct Cells<'a> {
    layout: &'a Layout,
    row: &'a Row,
    /// By rank.
    entries: Vec<Entry<'a>>,
    /// Whether a field that only other rows have counts as blank in this one.
    is_whole: bool,
}

struct Entry<'a> {
    field: &'static str,
    rank: usize,
    header: &'a str,
    /// `None` if the row ends before this column.
    text: Option<&'a str>,
}

impl Layout {
    /// Fails on a row whose cells cannot be trusted to stand under their headers.
    pub(crate) fn cells<'a>(&'a self, row: &'a Row) -> Result<Cells<'a>, Invalid> {
        let cells = self.unchecked_cells(row);
        let named = row.headers.iter().rposition(|it| !it.is_empty()).map_or(0, |last| last + 1);
        let is_garbled =
            |entry: &&Entry| entry.text.is_some_and(|it| it.contains(char::REPLACEMENT_CHARACTER));
        if let Some(defect) = &row.defect {
            Err(Problem::Rule(defect.clone().into()).at(""))
        } else if row.cells.iter().skip(named).any(|cell| !cell.trim().is_empty()) {
            Err(Problem::rule("the row has more cells than the header; is a delimiter unquoted?")
                .at(""))
        } else if row.is_last && row.cells.len() < named && cells.may_be_cut_off() {
            let problem = Problem::rule("the row ends before this column; is the file cut off?");
            Err(problem.at(&row.headers[row.cells.len()]))
        } else if let Some(entry) = cells.entries.iter().find(is_garbled) {
            Err(Problem::rule("it has bytes that are not text in the file's encoding")
                .at(entry.header))
        } else {
            Ok(cells)
        }
    }

    pub(crate) fn unchecked_cells<'a>(&'a self, row: &'a Row) -> Cells<'a> {
        let entry = |(header, text): (&'a str, Option<&'a str>)| {
            let Meaning::Field { field, rank } = self.meaning_of(header) else { return None };
            let unguarded = text
                .and_then(|it| it.trim_start().strip_prefix('\''))
                .filter(|_| self.has_apostrophes);
            Some(Entry { field, rank, header, text: unguarded.or(text) })
        };
        let mut entries = Vec::from_iter(row.named().filter_map(entry));
        entries.sort_by_key(|entry| entry.rank);
        Cells { layout: self, row, entries, is_whole: true }
    }
}

impl<'a> Cells<'a> {
    /// For a row of a table of keys and values, which says only one thing.
    pub(crate) fn partial(self) -> Self {
        Self { is_whole: false, ..self }
    }

    /// Fails if the row ends before any column that is read.
    pub(crate) fn whole_row(self) -> Result<Self, Invalid> {
        self.entries.iter().try_for_each(|entry| self.require_reach(entry.field))?;
        Ok(self)
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.layout
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.of(field).next().is_some() || self.is_whole && self.layout.has(field)
    }

    /// How many cells have spaces around their text.
    pub(crate) fn count_padded(&self) -> usize {
        self.row.cells.iter().filter(|cell| cell.trim() != *cell).count()
    }

    /// The columns that are read, with their cells.
    pub(crate) fn pairs(&self) -> Vec<(&str, &str)> {
        self.entries.iter().map(|entry| (entry.header, entry.text.unwrap_or_default())).collect()
    }

    /// The cell as it stands, unless it is blank.
    pub(crate) fn raw(&self, field: &str) -> Option<&'a str> {
        self.of(field).find_map(|entry| entry.text.filter(|text| !is_null(text.trim())))
    }

    pub(crate) fn get(&self, field: &str) -> Option<&'a str> {
        self.raw(field).map(str::trim)
    }

    /// Those of the field's cells that are not blank.
    pub(crate) fn all(&self, field: &str) -> impl Iterator<Item = &'a str> {
        self.of(field).filter_map(|entry| entry.text.map(str::trim)).filter(|text| !is_null(text))
    }

    /// Whether the cell holds anything but an empty list or object.
    pub(crate) fn has_any(&self, field: &str) -> bool {
        self.all(field).any(|text| !matches!(text, "[]" | "{}" | "a:0:{}"))
    }

    pub(crate) fn parse<T>(
        &self,
        field: &str,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.get(field).map(parse).transpose()
    }

    pub(crate) fn time(&self, field: &str) -> Result<Option<Timestamp>, Problem> {
        self.get(field).map_or(Ok(None), |text| self.parse_time(text))
    }

    pub(crate) fn parse_time(&self, text: &str) -> Result<Option<Timestamp>, Problem> {
        let is_never = dates::is_never(text) || text == "0";
        (!is_never).then(|| dates::parse(text, self.layout.choices.date_order)).transpose()
    }

    /// Null if the cell is blank.
    pub(crate) fn json(&self, field: &str) -> Result<Value, Invalid> {
        let parsed = self.get(field).map_or(Ok(Value::Null), serde_json::from_str);
        parsed.map_err(|_| Problem::rule("expected JSON").at(field))
    }

    /// What `read` makes of each of the columns of a field on which access depends. It gets `None`
    /// for a blank cell, and a row that ends before the column is an error.
    pub(crate) fn each<T>(
        &self,
        field: &str,
        read: impl Fn(Option<&str>) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Invalid> {
        if self.of(field).next().is_none() && self.has(field) {
            return Ok(vec![read(None).map_err(|problem| problem.at(field))?]);
        }
        let read_entry = |entry: &Entry| {
            let text = entry.text.ok_or(Problem::rule("the row ends before this column"));
            let value = text.and_then(|text| read(Some(text.trim()).filter(|it| !is_null(it))));
            value.map_err(|problem| problem.at(entry.header))
        };
        self.of(field).map(read_entry).collect()
    }

    /// Fails if the row ends before one of the field's columns.
    pub(crate) fn require_reach(&self, field: &str) -> Result<(), Invalid> {
        self.each(field, |_| Ok(())).map(drop)
    }

    /// Whether any of the field's columns is true or has a time.
    pub(crate) fn is_set(&self, field: &str) -> Result<bool, Invalid> {
        Ok(self.each(field, |text| text.map_or(Ok(false), is_set))?.contains(&true))
    }

    /// Whether all of the field's columns are true, where no reading of a blank cell is safe.
    pub(crate) fn all_hold(&self, field: &str) -> Result<bool, Invalid> {
        let blank = Problem::rule("expected true or false, found nothing");
        Ok(!self.each(field, |text| text.map_or(Err(blank.clone()), is_set))?.contains(&false))
    }

    /// For a row that ends early. Only a name could have lost its end without failing to parse.
    fn may_be_cut_off(&self) -> bool {
        let last = self.row.cells.len().checked_sub(1).and_then(|last| self.row.headers.get(last));
        last.is_some_and(|header| self.layout.is_login_name(header))
            || self.entries.iter().any(|entry| entry.text.is_none())
    }

    fn of(&self, field: &str) -> impl Iterator<Item = &Entry<'a>> {
        self.entries.iter().filter(move |entry| entry.field == field)
    }
}
