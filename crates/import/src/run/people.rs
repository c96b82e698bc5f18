//! Reading each row of people, with all that its companions say.

use doorward_domain::internal::Newcomer;
use doorward_domain::{Invalid, Timestamp};

use super::error::{ImportError, InFile};
use super::plan::Plan;
use crate::files::rows::{Row, Rows};
use crate::people::Draft;

pub(crate) enum Reading {
    Person(Box<Newcomer>),
    /// The row is no person. This says what it is, in the plural.
    LeftOut(&'static str),
    Refused(String),
}

impl Plan<'_> {
    pub(crate) fn rows(&self) -> Result<Rows, ImportError> {
        self.file.rows(&self.finder).in_file(self.file)
    }

    pub(crate) fn read(&mut self, row: &Row, now: Timestamp) -> Result<Reading, ImportError> {
        self.layout.adopt(row).in_file(self.file)?;
        let mut draft = match self.draft(row, now) {
            Ok(draft) => draft,
            Err(invalid) => {
                // Its companions' rows are about someone all the same.
                for (join, key) in
                    self.joins.iter_mut().zip(self.layout.source_id(row).iter().cycle())
                {
                    join.rows_of(key).in_file(join.file)?;
                }
                return Ok(Reading::Refused(self.layout.explain(&invalid)));
            }
        };
        let mut keys = std::mem::take(&mut draft.keys);
        keys.sort();
        keys.dedup();
        for join in &mut self.joins {
            let rows: Result<Vec<_>, _> = keys.iter().map(|key| join.rows_of(key)).collect();
            let rows = Vec::from_iter(rows.in_file(join.file)?.into_iter().flatten());
            // A table of who is verified may list nobody else.
            if rows.is_empty() && join.layout.has("verified") {
                draft.verify(false);
            }
            for row in rows {
                let cells = join.layout.unchecked_cells(&row);
                let cells = if join.companion.pivot.is_some() { cells.partial() } else { cells };
                let earlier = draft.person.password.take();
                let read = (draft.read_access(&cells)).and_then(|()| {
                    (join.companion.table.read)(&cells, &mut draft, &self.parameters)
                });
                let reason = match (read, &earlier, &draft.person.password) {
                    (Err(invalid), ..) => join.layout.explain(&invalid),
                    (_, Some(_), Some(_)) => "this is a second password for one person".into(),
                    _ => {
                        draft.person.password = draft.person.password.take().or(earlier);
                        continue;
                    }
                };
                return Ok(Reading::Refused(format!(
                    "with line {} of {}: {reason}",
                    row.line,
                    join.file.name()
                )));
            }
        }
        Ok(match draft.left_out {
            Some(what) => Reading::LeftOut(what),
            None => draft.finish().map_or_else(
                |invalid| Reading::Refused(self.layout.explain(&invalid)),
                |person| Reading::Person(person.into()),
            ),
        })
    }

    /// Call after every row has been read. Returns a warning for each companion with rows left over.
    pub(super) fn check_joins(&self) -> Result<Vec<String>, ImportError> {
        let mut warnings = Vec::new();
        for join in &self.joins {
            match join.tally() {
                (_, 0) => {}
                (0, _) if !self.file.is_of_rejects() => {
                    let reason = format!(
                        "none of its rows is about anyone in {}; do their ids match?",
                        self.file.name()
                    );
                    return Err(reason).in_file(join.file);
                }
                (_, left) => warnings.push(format!(
                    "Rows of {} that are about nobody who was read from {}: {left}.",
                    join.file.name(),
                    self.file.name()
                )),
            }
        }
        Ok(warnings)
    }

    fn draft(&self, row: &Row, now: Timestamp) -> Result<Draft, Invalid> {
        let cells = self.layout.cells(row)?;
        let mut draft = Draft::read(&cells, row.line, now, self.source.strictness)?;
        draft.may_lack_email = self.source.may_lack_email;
        (self.source.people.read)(&cells, &mut draft, &self.parameters)?;
        Ok(draft)
    }
}
