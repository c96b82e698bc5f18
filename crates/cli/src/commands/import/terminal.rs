//! What an import shows while it runs, and the files of refused rows.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use doorward_import::internal::{InputFile, Observer, Stage};
use doorward_import::{Rejects, Row};
use indicatif::{ProgressBar, ProgressStyle};

use super::Arguments;
use crate::output::PrivateFile;

/// Where there is no terminal to draw on, as in a log, progress gets a line this often.
const LINE_EVERY: Duration = Duration::from_secs(5);

pub(super) struct Terminal<'a> {
    arguments: &'a Arguments,
    progress: ProgressBar,
    last_line: Instant,
    rejected: Vec<Rejected>,
}

/// The refused rows of one file.
struct Rejected {
    of: PathBuf,
    file: PrivateFile,
    rows: Rejects<BufWriter<File>>,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(arguments: &'a Arguments) -> Self {
        let progress = ProgressBar::no_length();
        Self { arguments, progress, last_line: Instant::now(), rejected: Vec::new() }
    }

    fn rejected_of(&mut self, input: &InputFile) -> io::Result<&mut Rejected> {
        let known = self.rejected.iter().position(|rejected| rejected.of == input.path());
        if let Some(index) = known {
            return Ok(&mut self.rejected[index]);
        }
        let file = PrivateFile::new(&self.free_name(input)).map_err(whole)?;
        let rows = Rejects::new(file.writer().map_err(whole)?);
        Ok(self.rejected.push_mut(Rejected { of: input.path().into(), file, rows }))
    }

    /// A name that no file has: the operator may be correcting an earlier one.
    fn free_name(&self, input: &InputFile) -> PathBuf {
        let path = input.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let stem =
            Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().display();
        let folder =
            self.arguments.rejects_dir.as_deref().or(path.parent()).unwrap_or(Path::new(""));
        let numbers =
            [String::new()].into_iter().chain((2..).map(|number: u32| format!(".{number}")));
        let extension = input.rejects_extension();
        numbers
            .map(|number| folder.join(format!("{stem}.rejected{number}.{extension}")))
            .find(|name| !name.exists() && self.rejected.iter().all(|it| it.file.path() != name))
            .unwrap_or_default()
    }
}

impl Observer for Terminal<'_> {
    fn begin(&mut self, stage: Stage) {
        let (what, total) = match stage {
            Stage::Reading => ("Rows read", None),
            Stage::Importing { rows } => ("Rows checked", Some(rows)),
            Stage::Hashing { passwords } => ("Passwords hashed", Some(passwords)),
        };
        let template = match total {
            Some(_) => "{msg}: {human_pos} of {human_len} {wide_bar} {eta} left",
            None => "{msg}: {human_pos}",
        };
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        self.progress.finish_and_clear();
        self.progress = total
            .map_or_else(ProgressBar::no_length, ProgressBar::new)
            .with_style(style)
            .with_message(what);
    }

    fn advance(&mut self) {
        self.progress.inc(1);
        if self.last_line.elapsed() >= LINE_EVERY && self.progress.is_hidden() {
            self.last_line = Instant::now();
            let total = self.progress.length().map(|total| format!(" of {total}"));
            eprintln!(
                "{}: {}{}",
                self.progress.message(),
                self.progress.position(),
                total.unwrap_or_default()
            );
        }
    }

    fn refuse(&mut self, file: &InputFile, row: &Row, reason: &str) -> io::Result<()> {
        self.progress.suspend(|| eprintln!("{}: {reason}", file.path().display()));
        if self.arguments.skip_invalid && !self.arguments.dry_run {
            self.rejected_of(file)?.rows.write(row, reason)?;
        }
        Ok(())
    }

    fn before_commit(&mut self) -> io::Result<()> {
        self.progress.finish_and_clear();
        for Rejected { file, rows, .. } in self.rejected.drain(..) {
            rows.into_inner().flush()?;
            println!("The refused rows are in {}.", file.finish().map_err(whole)?.display());
        }
        Ok(())
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

/// With all of its causes.
fn whole(error: anyhow::Error) -> io::Error {
    io::Error::other(format!("{error:#}"))
}
