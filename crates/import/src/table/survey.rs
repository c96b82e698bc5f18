//! A first pass over a file, to learn which columns it has. In JSON each row can bring new ones.

use std::collections::HashMap;

use doorward_domain::accounts::AccountId;

use super::doubt::is_standing;
use super::values::{bare, is_null, source_id};
use crate::error::{FileError, unreadable};
use crate::files::rows::{Row, Rows};

const MOST_COLUMNS: usize = 10_000;
/// Objects that are keyed by ids could bring any number of names. Past this many, they are judged only when
/// their row is read.
const MOST_NESTED: usize = 2_000;

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) rows: u64,
    /// In the order in which they came.
    pub(super) columns: Vec<Surveyed>,
    positions: HashMap<String, usize>,
}

pub(super) struct Surveyed {
    pub(super) header: String,
    /// The start of its first value.
    pub(super) first: Option<String>,
    pub(super) has_letters: bool,
    /// Whether it is called `state`, and has a value like `blocked`.
    pub(super) is_state_of_standing: bool,
    pub(super) is_all_apostrophes: bool,
    pub(super) largest_id: AccountId,
}

impl Survey {
    pub(crate) fn of(rows: Rows, on_row: &mut dyn FnMut()) -> Result<Self, FileError> {
        let mut survey = Self::default();
        for row in rows {
            survey.add(&row?)?;
            on_row();
        }
        Ok(survey)
    }

    fn add(&mut self, row: &Row) -> Result<(), FileError> {
        self.rows += 1;
        for (index, (header, cell)) in row.named().enumerate() {
            let is_spare = index >= row.headers.len() && self.columns.len() >= MOST_NESTED;
            let position = match self.positions.get(header) {
                Some(position) => *position,
                None if is_spare => continue,
                None => self.add_column(header)?,
            };
            if let Some(cell) = cell.map(str::trim).filter(|cell| !is_null(cell)) {
                self.columns[position].add(cell);
            }
        }
        Ok(())
    }

    /// `spelling` is in lower case, with nothing but letters and digits.
    pub(crate) fn has(&self, spelling: &str) -> bool {
        self.headers().any(|header| bare(header) == spelling)
    }

    pub(crate) fn has_all(&self, spellings: &[&str]) -> bool {
        spellings.iter().all(|spelling| self.has(spelling))
    }

    pub(crate) fn has_any(&self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.has(spelling))
    }

    /// `None` if no row has a value there.
    pub(crate) fn first(&self, spelling: &str) -> Option<&str> {
        let mut columns = self.columns.iter().filter(|column| bare(&column.header) == spelling);
        columns.find_map(|column| column.first.as_deref())
    }

    pub(crate) fn headers(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.header.as_str())
    }

    fn add_column(&mut self, header: &str) -> Result<usize, FileError> {
        if self.columns.len() >= MOST_COLUMNS {
            return Err(unreadable(format!("the file has over {MOST_COLUMNS} different columns")));
        }
        self.positions.insert(header.into(), self.columns.len());
        self.columns.push(Surveyed {
            header: header.into(),
            first: None,
            has_letters: false,
            is_state_of_standing: false,
            is_all_apostrophes: true,
            largest_id: AccountId(0),
        });
        Ok(self.columns.len() - 1)
    }
}

impl Surveyed {
    fn add(&mut self, cell: &str) {
        self.first.get_or_insert_with(|| cell.chars().take(100).collect());
        self.has_letters = self.has_letters || cell.contains(char::is_alphabetic);
        self.is_state_of_standing |= self.header.eq_ignore_ascii_case("state") && is_standing(cell);
        self.is_all_apostrophes &= cell.starts_with('\'');
        let cell = cell.trim_start_matches('\'');
        if cell.len() < 24 && cell.starts_with(|c: char| c.is_ascii_digit() || c == '+') {
            let id = source_id(cell).ok().and_then(|id| id.parse().ok()).map(AccountId);
            self.largest_id = id
                .filter(|id| id.can_be_kept())
                .map_or(self.largest_id, |id| id.max(self.largest_id));
        }
    }
}
