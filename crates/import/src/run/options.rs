//! What an import is asked to do, and whom it tells how far it is.

use std::io;
use std::num::NonZeroUsize;

use doorward_domain::internal::ImportChoices;

use crate::files::InputFile;
use crate::files::rows::Row;
use crate::table::ColumnChoices;

#[derive(Debug, Clone)]
pub struct Options {
    pub columns: ColumnChoices,
    pub choices: ImportChoices,
    pub dry_run: bool,
    pub skip_invalid: bool,
    pub hashing_threads: NonZeroUsize,
    pub limits: Option<Limits>,
}

/// For an import that someone waits for in a browser, while the server's other writes wait too.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub rows: u64,
    pub hashes: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Reading,
    Importing { rows: u64 },
    Hashing { passwords: u64 },
}

pub trait Observer {
    fn begin(&mut self, _stage: Stage) {}

    /// One more row or password of the present stage is done.
    fn advance(&mut self) {}

    /// Called once for each refused row.
    fn refuse(&mut self, _file: &InputFile, _row: &Row, _reason: &str) -> io::Result<()> {
        Ok(())
    }

    /// The last chance to save what must not be lost once the import has committed.
    fn before_commit(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Unobserved;

impl Observer for Unobserved {}
