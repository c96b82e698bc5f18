//! What an import tells the operator, and the files of refused rows.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use doorward_domain::import::{Import, ImportCounts};
use doorward_import::{Rejects, Row};
use indicatif::{ProgressBar, ProgressStyle};

use super::Arguments;
use crate::output::PrivateFile;

#[derive(PartialEq, Eq)]
pub(super) enum Verdict {
    GoesOn,
    /// Nothing will be committed, though the remaining rows are still checked.
    Doomed,
}

pub(super) struct Report<'a> {
    arguments: &'a Arguments,
    /// It draws only on a terminal.
    progress: ProgressBar,
    file: PathBuf,
    /// Where the current file's refused rows go, until the first is written.
    rejects_path: Option<PathBuf>,
    rejects: Vec<(PrivateFile, Rejects<BufWriter<File>>)>,
    refused: u64,
}

impl<'a> Report<'a> {
    pub(super) fn new(arguments: &'a Arguments) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} rows, {eta} left");
        let progress =
            ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self {
            arguments,
            progress,
            file: PathBuf::new(),
            rejects_path: None,
            rejects: Vec::new(),
            refused: 0,
        }
    }

    /// Its refused rows get a name that no file has: the operator may be correcting an earlier one.
    pub(super) fn start_file(&mut self, path: &Path, extension: &str) {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder =
            self.arguments.rejects_dir.as_deref().or(path.parent()).unwrap_or(Path::new(""));
        let numbers =
            [String::new()].into_iter().chain((2..).map(|number: u32| format!(".{number}")));
        let mut names =
            numbers.map(|number| folder.join(format!("{stem}.rejected{number}.{extension}")));
        self.rejects_path = names.find(|name| {
            !name.exists() && self.rejects.iter().all(|(file, _)| file.path() != name)
        });
        self.file = path.into();
        self.progress.reset_eta();
    }

    pub(super) fn expect_row(&self) {
        self.progress.inc_length(1);
    }

    pub(super) fn count_row(&self) {
        if Some(self.progress.position()) >= self.progress.length() {
            self.expect_row();
        }
        self.progress.inc(1);
    }

    pub(super) fn refuse(&mut self, row: &Row, reason: &str) -> Result<Verdict> {
        self.count_row();
        self.refused += 1;
        let reason = format!("line {}, {reason}", row.line);
        self.progress.suspend(|| eprintln!("{}: {reason}", self.file.display()));
        if !self.arguments.skip_invalid {
            return Ok(Verdict::Doomed);
        }
        if let Some(path) = self.rejects_path.take().filter(|_| !self.arguments.dry_run) {
            let file = PrivateFile::new(&path)?;
            let rejects = Rejects::new(file.writer()?);
            self.rejects.push((file, rejects));
        }
        if let Some((_, rejects)) = self.rejects.last_mut() {
            rejects.write(row, &reason)?;
        }
        Ok(Verdict::GoesOn)
    }

    pub(super) fn note_unused<'c>(&self, columns: impl Iterator<Item = &'c str>) {
        let columns = Vec::from_iter(columns).join(", ");
        if !columns.is_empty() {
            self.progress
                .suspend(|| println!("{}: columns not used: {columns}", self.file.display()));
        }
    }

    /// The refused rows are saved before the commit, so that no failure can lose them.
    pub(super) fn finish(mut self, import: Import) -> Result<()> {
        self.progress.finish_and_clear();
        let refused = self.refused;
        if refused > 0 && !self.arguments.skip_invalid {
            bail!(
                "rows refused: {refused}. Nothing was imported; correct them, or use --skip-invalid"
            );
        }
        for (file, rejects) in self.rejects.drain(..) {
            rejects.into_inner().flush()?;
            println!("The refused rows are in {}.", file.finish()?.display());
        }
        let ImportCounts { accounts, renumbered, without_password, keys, unchanged } =
            import.finish(&self.arguments.source_name())?;
        let verb = if self.arguments.dry_run { "Dry run: would import" } else { "Imported" };
        println!("{verb} {} and {}.", counted(accounts, "account"), counted(keys, "key"));
        let remarks = [
            (refused, "row", "refused"),
            (unchanged, "row", "imported before, and left alone"),
            (renumbered, "account", "given a new id, since the old one was not free"),
            (without_password, "account", "without a password, until one is set by a reset"),
        ];
        for (count, noun, remark) in remarks.into_iter().filter(|(count, ..)| *count > 0) {
            println!("{} {remark}.", counted(count, noun));
        }
        Ok(())
    }
}

impl Drop for Report<'_> {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
