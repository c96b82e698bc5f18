//! Recognising columns by their names.

use std::collections::BTreeSet;
use std::rc::Rc;

use doorward_domain::{FieldProblem, Invalid, Problem, Timestamp};

use crate::rows::{REASON_COLUMN, Row};
use crate::{DateOrder, FileError, dates, unreadable};

/// JSON rows can each bring new names, so the list of unused ones is capped.
const MOST_UNUSED: usize = 100;

/// A field, as the domain's errors name it, and the headers that mean it: in lower case, with
/// nothing but letters and digits.
pub(crate) type Column = (&'static str, &'static [&'static str]);

/// How one file's columns map to fields.
pub struct Layout {
    columns: &'static [Column],
    /// A file must have one field from each of these groups.
    required: &'static [&'static [&'static str]],
    date_order: Option<DateOrder>,
    /// The headers that `fields` was worked out for.
    headers: Rc<[String]>,
    fields: Vec<Option<&'static str>>,
    unused: BTreeSet<String>,
}

impl Layout {
    /// The columns met so far that nothing is read from.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.unused.iter().map(String::as_str)
    }

    /// What is wrong with the row that was read last, under the file's own column names.
    pub fn explain(&self, invalid: &Invalid) -> String {
        let explain = |FieldProblem { field, problem }: &FieldProblem| match self.index_of(field) {
            Some(index) => format!("column {}: {problem}", self.headers[index].escape_debug()),
            None if field.is_empty() => problem.to_string(),
            None => format!("column {field}: {problem}"),
        };
        Vec::from_iter(invalid.0.iter().map(explain)).join("; ")
    }

    /// Takes in a row's headers. Call it before reading the row.
    pub fn adopt(&mut self, row: &Row) -> Result<(), FileError> {
        if self.headers == row.headers {
            return Ok(());
        }
        self.headers = row.headers.clone();
        self.fields = row.headers.iter().map(|header| self.field_of(header)).collect();
        for (index, (header, field)) in self.headers.iter().zip(&self.fields).enumerate() {
            match field.and_then(|field| self.index_of(field)) {
                Some(first) if first != index => {
                    let other = &self.headers[first];
                    return Err(unreadable(format!(
                        "the columns {other:?} and {header:?} mean the same; remove or rename one"
                    )));
                }
                None if !header.is_empty()
                    && header != REASON_COLUMN
                    && self.unused.len() < MOST_UNUSED =>
                {
                    self.unused.insert(header.escape_debug().to_string());
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(crate) fn fits(&self, headers: &[String]) -> bool {
        let has = |field: &&str| headers.iter().any(|header| self.field_of(header) == Some(*field));
        self.required.iter().all(|group| group.iter().any(has))
    }

    pub(crate) fn count_known(&self, headers: &[String]) -> usize {
        headers.iter().filter_map(|header| self.field_of(header)).count()
    }

    pub(crate) fn needs(&self) -> String {
        let columns = self.required.iter().map(|group| format!("a column {}", group.join(" or ")));
        Vec::from_iter(columns).join(" and ")
    }

    /// Fails on a row whose cells cannot be trusted to stand under their headers.
    pub(crate) fn cells<'a>(&'a self, row: &'a Row) -> Result<Cells<'a>, Invalid> {
        let refuse = |reason: String| Err(Problem::Rule(reason.into()).at(""));
        if let Some(defect) = &row.defect {
            return refuse(defect.clone());
        }
        let named =
            self.headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1);
        if row.cells.iter().skip(named).any(|cell| !cell.trim().is_empty()) {
            return refuse(
                "the row has more cells than the header; is a delimiter unquoted?".into(),
            );
        }
        let mut used =
            self.fields.iter().zip(&row.cells).filter_map(|(field, cell)| Some(((*field)?, cell)));
        match used.find(|(_, cell)| cell.contains(char::REPLACEMENT_CHARACTER)) {
            Some((field, _)) => {
                Err(Problem::rule("it has bytes that are not text in the file's encoding")
                    .at(field))
            }
            None => Ok(self.unchecked_cells(row)),
        }
    }

    pub(crate) fn unchecked_cells<'a>(&'a self, row: &'a Row) -> Cells<'a> {
        Cells { layout: self, row }
    }

    pub(crate) fn new(
        columns: &'static [Column],
        required: &'static [&'static [&'static str]],
        date_order: Option<DateOrder>,
    ) -> Self {
        Self {
            columns,
            required,
            date_order,
            headers: Rc::default(),
            fields: Vec::new(),
            unused: BTreeSet::new(),
        }
    }

    fn field_of(&self, header: &str) -> Option<&'static str> {
        let bare: String =
            header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        self.columns
            .iter()
            .find(|(_, spellings)| spellings.contains(&bare.as_str()))
            .map(|(field, _)| *field)
    }

    fn index_of(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|own| *own == Some(field))
    }
}

/// One row's cells, by field.
pub(crate) struct Cells<'a> {
    layout: &'a Layout,
    row: &'a Row,
}

impl Cells<'_> {
    pub(crate) fn has_column(&self, field: &str) -> bool {
        self.layout.index_of(field).is_some()
    }

    /// Whether the row ends before this column of its file.
    pub(crate) fn is_cut_off(&self, field: &str) -> bool {
        self.layout.index_of(field).is_some_and(|index| index >= self.row.cells.len())
    }

    /// How many cells have spaces around their text.
    pub(crate) fn count_padded(&self) -> usize {
        self.row.cells.iter().filter(|cell| cell.trim() != *cell).count()
    }

    /// The cell as it stands, unless it is blank or a database's way of writing null.
    pub(crate) fn raw(&self, field: &str) -> Option<&str> {
        let cell = self.row.cells.get(self.layout.index_of(field)?)?;
        (!matches!(cell.trim(), "" | "NULL" | "\\N")).then_some(cell)
    }

    pub(crate) fn get(&self, field: &str) -> Option<&str> {
        self.raw(field).map(str::trim)
    }

    pub(crate) fn parse<T>(
        &self,
        field: &str,
        parse: impl FnOnce(&str) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.get(field).map(parse).transpose()
    }

    pub(crate) fn time(&self, field: &str) -> Result<Option<Timestamp>, Problem> {
        self.parse(field, |text| dates::parse(text, self.layout.date_order))
    }
}
