//! One transaction, in which every row is handed to the domain.

use doorward_domain::internal::{ImportReport, Intake, Taken};
use doorward_domain::{Error, Timestamp};

use super::error::{ImportError, InFile};
use super::hashing::Hashes;
use super::options::Observer;
use super::people::Reading;
use super::plan::Plan;
use crate::files::InputFile;
use crate::files::rows::Row;
use crate::table::Layout;

pub(super) struct Pass<'a, 'd> {
    pub(super) intake: Intake<'d>,
    pub(super) observer: &'a mut dyn Observer,
    pub(super) now: Timestamp,
    pub(super) report: ImportReport,
    /// The numbers of the rows that await a hash.
    pub(super) awaiting: Vec<u64>,
    /// For each row of either file, whether the observer has heard of its refusal in any pass.
    pub(super) is_reported: &'a mut Vec<bool>,
    pub(super) rows_read: usize,
}

impl Pass<'_, '_> {
    pub(super) fn add_people(
        &mut self,
        plan: &mut Plan,
        mut hashes: Option<Hashes>,
        has_keys: bool,
    ) -> Result<(), ImportError> {
        for (number, row) in (0..).zip(plan.rows()?) {
            let mut row = row.in_file(plan.file)?;
            let hash = hashes.as_mut().map_or(Ok(None), |it| it.take(number)).in_file(plan.file)?;
            let refusal = match plan.read(&row, self.now)? {
                Reading::Person(person) => match self.intake.add(*person, hash) {
                    Ok(taken) => {
                        self.awaiting.extend((taken == Taken::AwaitsHash).then_some(number));
                        None
                    }
                    Err(Error::Invalid(invalid)) => Some(plan.layout.explain(&invalid)),
                    Err(error) => return Err(error.into()),
                },
                Reading::LeftOut(what) => {
                    self.intake.leave_behind(what);
                    None
                }
                Reading::Refused(reason) => Some(reason),
            };
            if let Some(id) =
                refusal.as_ref().filter(|_| has_keys).and_then(|_| plan.layout.source_id(&row))
            {
                self.intake.import().refuse_keys_of(id);
            }
            if refusal.is_some() {
                row.add_blanks(plan.blanks.iter().map(String::as_str));
            }
            self.end_row(plan.file, &row, refusal)?;
        }
        Ok(())
    }

    pub(super) fn add_keys(
        &mut self,
        file: &InputFile,
        layout: &mut Layout,
    ) -> Result<(), ImportError> {
        for row in file.rows(layout).in_file(file)? {
            let row = row.in_file(file)?;
            layout.adopt(&row).in_file(file)?;
            let key = layout.key(&row, self.now).map_err(Error::from);
            let refusal = match key.and_then(|key| self.intake.import().add_key(key)) {
                Ok(()) => None,
                Err(Error::Invalid(invalid)) => Some(layout.explain(&invalid)),
                Err(error) => return Err(error.into()),
            };
            self.end_row(file, &row, refusal)?;
        }
        Ok(())
    }

    fn end_row(
        &mut self,
        file: &InputFile,
        row: &Row,
        refusal: Option<String>,
    ) -> Result<(), ImportError> {
        self.observer.advance();
        self.rows_read += 1;
        let Some(reason) = refusal else { return Ok(()) };
        let reason = format!("line {}, {reason}", row.line);
        self.is_reported.resize(self.is_reported.len().max(self.rows_read), false);
        if !std::mem::replace(&mut self.is_reported[self.rows_read - 1], true) {
            self.observer.refuse(file, row, &reason).in_file(file)?;
        }
        self.report.refused += 1;
        if self.report.refusals.len() < ImportReport::MOST_REFUSALS {
            self.report.refusals.push(format!("{}: {reason}", file.name()));
        }
        Ok(())
    }
}
