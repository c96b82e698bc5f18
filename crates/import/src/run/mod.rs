//! An import from start to end: all of its files, or none of them.
//!
//! The files are read once to learn what they are, and then again inside one transaction. If some
//! passwords turn out to need hashing, that transaction is rolled back, the hashes are made while
//! the database is free, and it runs once more.

mod error;
mod hashing;
mod join;
mod options;
mod pass;
pub(crate) mod people;
pub(crate) mod plan;
mod recognition;
mod spool;

use doorward_domain::access::Caller;
use doorward_domain::internal::{ImportReport, ImportStanding};
use doorward_domain::{Doorward, Error};

pub use self::error::ImportError;
use self::error::InFile;
use self::hashing::Hashes;
pub use self::options::{Limits, Observer, Options, Stage, Unobserved};
use self::pass::Pass;
use self::plan::{KeysFile, Plan};
use crate::files::InputFile;

pub struct Job {
    /// The people and their companions, in any order.
    pub files: Vec<InputFile>,
    /// API keys of those people.
    pub keys: Option<InputFile>,
    pub options: Options,
}

struct Run<'a> {
    job: &'a Job,
    doorward: &'a Doorward,
    caller: &'a Caller,
    observer: &'a mut dyn Observer,
    plan: Plan<'a>,
    keys: Option<KeysFile<'a>>,
    rows: u64,
    is_reported: Vec<bool>,
}

impl Job {
    /// Refused rows are no error: the report has them, and says whether the others were imported.
    pub fn run(
        &self,
        doorward: &Doorward,
        caller: &Caller,
        observer: &mut dyn Observer,
    ) -> Result<ImportReport, ImportError> {
        doorward.imports().authorise(caller)?;
        let Options { columns, choices, hashing_threads, .. } = &self.options;
        observer.begin(Stage::Reading);

        let keys = self.keys.as_ref().map(|file| KeysFile::of(file, columns)).transpose()?;
        let plan = Plan::of(&self.files, keys.as_ref(), columns, &mut || observer.advance())?;
        let rows = plan.rows + keys.as_ref().map_or(0, |keys| keys.survey.rows);
        self.check_limit(rows, |limits| limits.rows, "rows")?;
        let mut run = Run {
            job: self,
            doorward,
            caller,
            observer,
            plan,
            keys,
            rows,
            is_reported: Vec::new(),
        };

        let (report, awaiting) = run.pass(None)?;
        let passwords = awaiting.len() as u64;
        self.check_limit(passwords, |limits| limits.hashes, "weak hashes or plain passwords")?;
        if passwords == 0 || self.options.dry_run || report.is_doomed(self.options.skip_invalid) {
            return Ok(report);
        }
        run.observer.begin(Stage::Hashing { passwords });
        let on_hash = &mut || run.observer.advance();
        let hashes =
            Hashes::make(doorward, &mut run.plan, choices, awaiting, *hashing_threads, on_hash)?;
        match run.pass(Some(hashes))? {
            (report, awaiting) if awaiting.is_empty() => Ok(report),
            _ => Err(ImportError::Choice("the accounts changed meanwhile; import again".into())),
        }
    }

    fn check_limit(
        &self,
        count: u64,
        limit: fn(Limits) -> u64,
        what: &str,
    ) -> Result<(), ImportError> {
        match self.options.limits.map(limit) {
            Some(most) if count > most => Err(ImportError::Choice(format!(
                "an upload can have {most} {what}, and this has {count}; use `doorward import` on the server"
            ))),
            _ => Ok(()),
        }
    }
}

impl Run<'_> {
    /// Returns the report, and the rows that await a hash. It commits only if there are none.
    fn pass(&mut self, hashes: Option<Hashes>) -> Result<(ImportReport, Vec<u64>), ImportError> {
        let options = &self.job.options;
        let intake = match self.doorward.imports().begin(
            self.caller,
            self.plan.largest_id,
            &options.choices,
        ) {
            Err(Error::Invalid(invalid)) => return Err(ImportError::Choice(invalid.to_string())),
            intake => intake?,
        };
        self.observer.begin(Stage::Importing { rows: self.rows });
        let mut pass = Pass {
            intake,
            observer: self.observer,
            now: self.doorward.now(),
            report: ImportReport { source: self.plan.source_name(), ..ImportReport::default() },
            awaiting: Vec::new(),
            is_reported: &mut self.is_reported,
            rows_read: 0,
        };
        pass.add_people(&mut self.plan, hashes, self.keys.is_some())?;
        let leftovers = self.plan.check_joins()?;
        if let Some(KeysFile { file, layout, .. }) = &mut self.keys {
            pass.add_keys(file, layout)?;
        }
        let Pass { mut intake, mut report, awaiting, .. } = pass;
        let commits =
            !options.dry_run && !report.is_doomed(options.skip_invalid) && awaiting.is_empty();
        if commits {
            self.check_unchanged()?;
            self.observer.before_commit().in_file(self.plan.file)?;
        } else {
            intake.import().make_trial();
        }
        let name = self.plan.file.path().file_name().unwrap_or_default().to_string_lossy();
        (report.counts, report.census) = intake.conclude(&name)?;
        report.is_imported = commits;
        report.warnings = [self.plan.warnings.clone(), leftovers].concat();
        Ok((self.complete(report), awaiting))
    }

    /// A hash that was made for one row must not go to another.
    fn check_unchanged(&self) -> Result<(), ImportError> {
        for file in self.job.files.iter().chain(&self.job.keys) {
            if file.has_changed().in_file(file)? {
                return Err("the file changed while it was read; import it again").in_file(file);
            }
        }
        Ok(())
    }

    fn complete(&self, mut report: ImportReport) -> ImportReport {
        let joins = self.plan.joins.iter().map(|join| (join.file, &join.layout));
        let keys = self.keys.iter().map(|keys| (keys.file, &keys.layout));
        for (file, layout) in
            [(self.plan.file, &self.plan.layout)].into_iter().chain(joins).chain(keys)
        {
            let unused = Vec::from_iter(layout.unused().map(String::from));
            report.unused_columns.extend((!unused.is_empty()).then(|| (file.name(), unused)));
        }
        let has_unverified = report.census.standings.contains_key(&ImportStanding::Unverified);
        if has_unverified && !self.doorward.policy().require_verified_email {
            report
                .warnings
                .push("REQUIRE_VERIFIED_EMAIL is off, so unverified people can log in.".into());
        }
        report
    }
}
