//! Getting the data out.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use doorward_store::{Location, Store};

use super::Installation;
use crate::output::PrivateFile;

pub(super) fn export(installation: &Installation, path: &Path) -> Result<()> {
    let options = installation.existing_store()?;
    let file = PrivateFile::replacing(path, br#"{"format":"doorward-export""#)?;
    let mut out = file.writer()?;
    let records = Store::open(&options)?
        .export(&mut out)
        .with_context(|| format!("cannot export to {}", path.display()))?;
    out.flush()?;
    println!(
        "Wrote {records} records to {}. Keep the SECRET_KEY too: a restore needs it.",
        file.finish()?.display()
    );
    Ok(())
}

pub(super) fn back_up(installation: &Installation, path: &Path, force: bool) -> Result<()> {
    let is_free = path.metadata().map_or(true, |existing| existing.len() == 0);
    ensure!(force || is_free, "{} exists; choose another name, or use --force", path.display());
    let options = installation.existing_store()?;
    // A write-ahead log beside it means that some process has it open, or crashed with it.
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    let is_live = matches!(&options.location, Location::Sqlite(live) if live.canonicalize().ok() == path.canonicalize().ok());
    ensure!(
        !is_live && !Path::new(&log).exists(),
        "{} is a database in use; choose another name",
        path.display()
    );
    let file = PrivateFile::replacing(path, b"SQLite format 3\0")?;
    doorward_store::back_up(&options, file.draft_path())?;
    println!(
        "Copied the database to {}. Keep the SECRET_KEY too: the copy needs it.",
        file.finish()?.display()
    );
    Ok(())
}
