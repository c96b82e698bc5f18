//! A companion's rows, by the person whom each is about.
//!
//! The rows wait in a temporary file. Memory holds only a digest of each one's owner and its
//! position there, sorted, so that the file of people can be read in its own order.

use std::hash::{BuildHasher, RandomState};

use doorward_domain::Problem;
use uuid::Uuid;

use super::spool::{Spool, SpoolWriter};
use crate::error::{FileError, unreadable};
use crate::files::InputFile;
use crate::files::rows::{Row, Rows};
use crate::sources::Companion;
use crate::table::Layout;
use crate::table::values::bare;

/// At twelve bytes each, they take 60 MB.
const MOST_ROWS: usize = 5_000_000;
const MOST_ROWS_OF_ONE: usize = 1000;

/// Its owner's key, its line, and those of its cells that are read.
type Spooled = (String, u64, Vec<(String, String)>);

pub(super) struct Join<'a> {
    pub(super) file: &'a InputFile,
    pub(super) layout: Layout,
    pub(super) companion: &'static Companion,
    spool: Spool,
    hasher: RandomState,
    index: Vec<Entry>,
    /// For each entry, whether a person has asked for it.
    is_matched: Vec<bool>,
}

#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Entry {
    digest: u32,
    position: u64,
}

impl<'a> Join<'a> {
    /// A broken row stops the import, since nobody can tell whose ban or second factor it held.
    pub(super) fn of(
        file: &'a InputFile,
        rows: Rows,
        mut layout: Layout,
        companion: &'static Companion,
        on_row: &mut dyn FnMut(),
    ) -> Result<Self, FileError> {
        let hasher = RandomState::new();
        let mut spool = SpoolWriter::new();
        let mut index = Vec::new();
        for row in rows {
            on_row();
            let row = row?;
            layout.adopt(&row)?;
            let broken =
                |invalid| unreadable(format!("line {}, {}", row.line, layout.explain(&invalid)));
            let cells = layout.cells(&row).and_then(|cells| cells.whole_row()).map_err(broken)?;
            let pairs = cells.pairs();
            if companion.pivot.is_some() && pairs.len() < 2 {
                continue;
            }
            let owner =
                (companion.owner)(&cells).ok_or_else(|| broken(Problem::Missing.at("user_id")))?;
            let owner = comparable(&owner);
            if index.len() == MOST_ROWS {
                return Err(unreadable(format!(
                    "a companion can have {MOST_ROWS} rows; split the import"
                )));
            }
            let record =
                serde_json::to_vec(&(&owner, row.line, pairs)).map_err(std::io::Error::other)?;
            index.push(Entry {
                digest: hasher.hash_one(&owner) as u32,
                position: spool.push(&record)?,
            });
        }
        index.sort_unstable_by_key(|entry| (entry.digest, entry.position));
        let is_matched = vec![false; index.len()];
        Ok(Self { file, layout, companion, spool: spool.finish()?, hasher, index, is_matched })
    }

    /// In the order of their file.
    pub(super) fn rows_of(&mut self, key: &str) -> std::io::Result<Vec<Row>> {
        let key = comparable(key);
        let digest = self.hasher.hash_one(&key) as u32;
        let first = self.index.partition_point(|entry| entry.digest < digest);
        let mut rows = Vec::new();
        for at in (first..self.index.len()).take_while(|at| self.index[*at].digest == digest) {
            let (owner, line, pairs): Spooled =
                serde_json::from_slice(&self.spool.get(self.index[at].position)?)?;
            if owner == key {
                self.is_matched[at] = true;
                rows.push(Row::of_pairs(line, pairs));
            }
            if rows.len() > MOST_ROWS_OF_ONE {
                let reason =
                    format!("over {MOST_ROWS_OF_ONE} rows are about one person, as on line {line}");
                return Err(std::io::Error::other(reason));
            }
        }
        Ok(rows)
    }

    /// How many rows have been asked for, and how many have not.
    pub(super) fn tally(&self) -> (usize, usize) {
        let matched = self.is_matched.iter().filter(|is_matched| **is_matched).count();
        (matched, self.index.len() - matched)
    }
}

/// Tools differ in how they write a UUID.
fn comparable(key: &str) -> String {
    Uuid::try_parse(key).map_or_else(|_| key.into(), |uuid| uuid.to_string())
}

/// A companion's rows. For a table of keys and values, each has its key as the header of its value.
pub(super) fn rows(
    file: &InputFile,
    finder: &Layout,
    companion: &Companion,
) -> Result<Rows, FileError> {
    let rows = file.rows(finder)?;
    let Some((keys, values)) = companion.pivot else { return Ok(rows) };
    let pivot = move |row: Row| {
        let cell = |spelling| {
            row.named().find(|(header, _)| bare(header) == spelling).and_then(|(_, cell)| cell)
        };
        let [owner, key, value] =
            ["userid", keys, values].map(|spelling| cell(spelling).map(String::from));
        let is_whole = row.cells.len() == row.headers.len();
        let defect = row
            .defect
            .clone()
            .or((!is_whole).then(|| "the row's cells do not fit the header".into()));
        let pairs = [Some("user_id".into()).zip(owner), key.zip(value)];
        Row::of_pairs(row.line, pairs.into_iter().flatten()).with_defect(defect)
    };
    Ok(Box::new(rows.map(move |row| row.map(pivot))))
}
