//! `doorward import`: all of a file, or none of it.

mod archive;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use doorward_domain::accounts::AccountId;
use doorward_domain::import::Import;
use doorward_domain::{Doorward, Error};
use doorward_import::{DateOrder, Encoding, Layout, Row, Source};
use doorward_store::archive::Header;

use self::report::{Report, Verdict};
use super::Installation;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Accounts as CSV, JSON or JSON Lines, or a file from `doorward export`
    file: PathBuf,
    /// fastapi-template's api_keys table, for the accounts in FILE
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,
    /// Check everything and report, but import nothing
    #[arg(long)]
    dry_run: bool,
    /// Import the good rows, and write the others to a file beside FILE
    #[arg(long)]
    skip_invalid: bool,
    /// Where --skip-invalid writes its files [default: the folder of FILE]
    #[arg(long, value_name = "FOLDER", requires = "skip_invalid")]
    rejects_dir: Option<PathBuf>,
    /// Take a password that is not a known hash for the password itself
    #[arg(long)]
    plain_passwords: bool,
    /// The code page of a file that is not Unicode, such as windows-1250
    #[arg(long, value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// How to read a date like 01/02/2024
    #[arg(long)]
    date_order: Option<Order>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Dmy,
    Mdy,
}

fn encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| anyhow!("expected a name like windows-1252 or shift_jis"))
}

pub(super) fn run(installation: &Installation, arguments: &Arguments) -> Result<()> {
    let accounts = open(&arguments.file, arguments)?;
    if Header::opens(accounts.sample())? {
        ensure!(arguments.keys.is_none(), "an export has its own keys; leave out --keys");
        return archive::run(installation, arguments, &accounts);
    }
    let keys = arguments
        .keys
        .as_deref()
        .map(|path| anyhow::Ok((path, open(path, arguments)?)))
        .transpose()?;
    let order = arguments.date_order.map(|order| match order {
        Order::Dmy => DateOrder::DayFirst,
        Order::Mdy => DateOrder::MonthFirst,
    });
    let doorward = installation.open()?.doorward;
    let now = doorward.now();
    let mut report = Report::new(arguments);
    let in_file = |path: &Path| path.display().to_string();

    let mut import =
        begin(&doorward, &accounts, &report).with_context(|| in_file(&arguments.file))?;
    arguments.configure(&mut import);
    let add_account = |import: &mut Import, layout: &Layout, row: &Row| {
        let added = layout
            .account(row, now)
            .map_err(Error::from)
            .and_then(|account| import.add_account(account));
        if let (Err(_), Some(_), Some(id)) = (&added, &arguments.keys, layout.source_id(row)) {
            import.refuse_keys_of(id);
        }
        added
    };
    read(
        &mut import,
        &mut report,
        &arguments.file,
        &accounts,
        Layout::for_accounts(order),
        add_account,
    )
    .with_context(|| in_file(&arguments.file))?;
    if let Some((path, keys)) = keys {
        let add_key =
            |import: &mut Import, layout: &Layout, row: &Row| import.add_key(layout.key(row, now)?);
        read(&mut import, &mut report, path, &keys, Layout::for_keys(order), add_key)
            .with_context(|| in_file(path))?;
    }
    report.finish(import)
}

impl Arguments {
    fn configure(&self, import: &mut Import) {
        if self.plain_passwords {
            import.take_plain_passwords();
        }
        if self.dry_run {
            import.make_trial();
        }
    }

    /// For the audit entry.
    fn source_name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

fn open(path: &Path, arguments: &Arguments) -> Result<Source> {
    let source =
        Source::open(path, arguments.encoding).with_context(|| path.display().to_string())?;
    if let Some(name) = source.guessed_encoding() {
        eprintln!(
            "{} is not UTF-8, and reads as {name}. If that is wrong, give --encoding.",
            path.display()
        );
    }
    Ok(source)
}

/// A first pass finds the ids to keep, and the length for the progress bar. A fault in the file
/// ends this pass quietly, and is reported when the second reaches it.
fn begin<'a>(doorward: &'a Doorward, source: &Source, report: &Report) -> Result<Import<'a>> {
    let mut layout = Layout::for_accounts(None);
    let rows = source.rows(&layout)?.map_while(Result::ok).inspect(|_| report.expect_row());
    Ok(doorward.begin_import(rows.filter_map(|row| {
        layout.adopt(&row).ok().and_then(|()| layout.source_id(&row)?.parse().ok().map(AccountId))
    }))?)
}

fn read(
    import: &mut Import,
    report: &mut Report,
    path: &Path,
    source: &Source,
    mut layout: Layout,
    add: impl Fn(&mut Import, &Layout, &Row) -> Result<(), Error>,
) -> Result<()> {
    report.start_file(path, if source.is_json() { "jsonl" } else { "csv" });

    for row in source.rows(&layout)? {
        let row = row?;
        layout.adopt(&row)?;
        match add(import, &layout, &row) {
            Ok(()) => report.count_row(),
            Err(Error::Invalid(invalid)) => {
                if report.refuse(&row, &layout.explain(&invalid))? == Verdict::Doomed {
                    import.make_trial();
                }
            }
            Err(error) => bail!("line {}: {error}", row.line),
        }
    }
    report.note_unused(layout.unused());
    Ok(())
}
