//! Importing Doorward's own export: whole into an empty database, and otherwise its accounts and keys.

use anyhow::{Context, Result, anyhow, bail, ensure};
use doorward_domain::Error;
use doorward_domain::internal::ImportReport;
use doorward_import::Row;
use doorward_import::internal::{InputFile, Observer, Stage};
use doorward_server::wiring::Core;
use doorward_store::archive::{LeftBehind, Occupancy, Portable, Record};

use super::terminal::Terminal;
use super::{Arguments, report};
use crate::commands::Installation;

pub(super) fn run(
    installation: &Installation,
    arguments: &Arguments,
    source: &InputFile,
) -> Result<()> {
    ensure!(
        installation.settings.has_secret(),
        "set SECRET_KEY, or SECRET_KEY_FILE, to the key of the server that made this export"
    );
    // A check of the key would tie an empty database to it, before the export has said which it needs.
    let core = installation.open_without_key_check()?;
    let outcome = match core.store.occupancy()? {
        Occupancy::Empty => restore(&core, arguments, source),
        Occupancy::HasHistory => {
            bail!(
                "the database has no accounts but has an audit log, which a restore would replace; use a new database"
            )
        }
        Occupancy::HasAccounts => add_accounts(&core, arguments, source),
    };
    outcome.with_context(|| arguments.file.display().to_string())
}

fn restore(core: &Core, arguments: &Arguments, source: &InputFile) -> Result<()> {
    let mut terminal = Terminal::new(arguments);
    terminal.begin(Stage::Importing {
        rows: source.lines()?.skip(1).map_while(Result::ok).count() as u64,
    });
    let mut restore = core.store.begin_restore()?;
    let records = for_each_record(source, |line, _, record| {
        terminal.advance();
        restore.add(record).with_context(|| format!("line {line}"))
    })?;
    core.doorward.accept_restore(restore.records(), &arguments.source_name())?;
    drop(terminal);
    if arguments.dry_run {
        println!("Dry run: would restore {records} records.");
    } else {
        restore.commit()?;
        println!("Restored {records} records.");
    }
    Ok(())
}

fn add_accounts(core: &Core, arguments: &Arguments, source: &InputFile) -> Result<()> {
    core.doorward.check_secret_key()?;
    println!("The database is not empty, so only the export's accounts and keys are imported.");
    let mut last_id = None;
    let mut left_behind = LeftBehind::default();
    let rows = for_each_record(source, |line, _, record| {
        left_behind.note(&record);
        if let Portable::Account(row) = record.into_portable(line)? {
            last_id = last_id.max(Some(row.account.id));
        }
        Ok(())
    })?;
    let mut import = core.doorward.begin_import(last_id.into_iter())?;
    let mut terminal = Terminal::new(arguments);
    let mut report = ImportReport { source: "Doorward", ..ImportReport::default() };
    terminal.begin(Stage::Importing { rows });
    for_each_record(source, |line, text, record| {
        terminal.advance();
        let added = match record.into_portable(line)? {
            Portable::Account(row) => {
                let left = left_behind.of(&row.account);
                import.add_exported_account(*row, left)
            }
            Portable::Key(row) => import.add_key(row),
            Portable::Other => return Ok(()),
        };
        let Err(Error::Invalid(invalid)) = added else { return Ok(added?) };
        report.refused += 1;
        Ok(terminal.refuse(
            source,
            &Row::of_json(line, text),
            &format!("line {line}, {invalid}"),
        )?)
    })?;
    if arguments.dry_run || report.is_doomed(arguments.skip_invalid) {
        import.make_trial();
    }
    terminal.before_commit()?;
    report.counts = import.finish(&arguments.source_name())?;
    report::print(&report, arguments)
}

/// Passes on each record with its line's number and text. Returns how many came before the last,
/// which must be the one that counts them.
fn for_each_record(
    source: &InputFile,
    mut take: impl FnMut(u64, &str, Record) -> Result<()>,
) -> Result<u64> {
    let lines = source
        .lines()?
        .zip(1..)
        .filter(|(text, _)| !text.as_ref().is_ok_and(|text| text.trim().is_empty()));
    let mut lines = lines.skip(1);
    for ((text, line), before) in lines.by_ref().zip(0..) {
        let text = text?;
        // The parser's own message could quote a password hash.
        let record: Record = serde_json::from_str(&text)
            .map_err(|_| anyhow!("line {line} is not a record of an export"))?;
        let end = record.end_count();
        take(line, &text, record)?;
        if let Some(expected) = end {
            ensure!(
                expected == before,
                "the export should have {expected} records, but has {before}"
            );
            ensure!(
                lines.next().is_none(),
                "the export goes on after its last record, on line {line}"
            );
            return Ok(before);
        }
    }
    bail!("the export is cut short: its last record is missing")
}
