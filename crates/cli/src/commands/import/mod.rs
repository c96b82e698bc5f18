//! `doorward import`: all of a file, or none of it.

mod archive;
mod report;
mod terminal;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use doorward_domain::access::Caller;
use doorward_domain::internal::ImportChoices;
use doorward_domain::roles::RoleName;
use doorward_import::internal::{ColumnChoices, InputFile, Job, Options, parse_encoding};
use doorward_import::{DateOrder, Encoding};
use doorward_store::archive::Header;

use self::terminal::Terminal;
use super::Installation;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Another system's export, a sheet of accounts, or a file from `doorward export`
    file: PathBuf,
    /// A companion of FILE: its hashes, its second factors, or the old system's secrets
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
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
    /// Say what a column means, as in frozen=banned
    #[arg(long, value_name = "COLUMN=FIELD", value_parser = ColumnChoices::parse_mapping)]
    map: Vec<(String, String)>,
    /// Read nothing from a column
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    /// Give a role to the members of the old system's role or group, as in staff=auditor
    #[arg(long, value_name = "NAME=ROLE", value_parser = ImportChoices::parse_mapping)]
    map_role: Vec<(String, RoleName)>,
    /// Import people whose second factor cannot be carried over, without one
    #[arg(long)]
    drop_second_factors: bool,
    /// Take a password that is not a known hash for the password itself
    #[arg(long)]
    plain_passwords: bool,
    /// The code page of a file that is not Unicode, such as windows-1250
    #[arg(long, value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    /// How to read a date like 01/02/2024
    #[arg(long, value_parser = PossibleValuesParser::new(["dmy", "mdy"]).try_map(|it| DateOrder::parse(&it)))]
    date_order: Option<DateOrder>,
}

pub(super) fn run(installation: &Installation, arguments: &Arguments) -> Result<()> {
    let first = arguments.open(&arguments.file)?;
    if Header::opens(first.sample())? {
        ensure!(arguments.keys.is_none(), "an export has its own keys; leave out --keys");
        ensure!(
            arguments.with.is_empty()
                && arguments.map.is_empty()
                && arguments.ignore.is_empty()
                && arguments.map_role.is_empty(),
            "an export is imported as it is; leave out --with, --map, --ignore and --map-role"
        );
        return archive::run(installation, arguments, &first);
    }
    let companions = arguments.with.iter().map(|path| arguments.open_companion(path));
    let job = Job {
        files: [Ok(first)].into_iter().chain(companions).collect::<Result<_>>()?,
        keys: arguments.keys.as_deref().map(|path| arguments.open(path)).transpose()?,
        options: arguments.options(),
    };
    let doorward = installation.open()?.doorward;
    let report = job.run(&doorward, &Caller::operator(), &mut Terminal::new(arguments))?;
    report::print(&report, arguments)
}

impl Arguments {
    fn open(&self, path: &Path) -> Result<InputFile> {
        let file =
            InputFile::open(path, self.encoding).with_context(|| path.display().to_string())?;
        if let Some(name) = file.guessed_encoding() {
            eprintln!(
                "{} is not UTF-8, and reads as {name}. If that is wrong, give --encoding.",
                path.display()
            );
        }
        Ok(file)
    }

    fn open_companion(&self, path: &Path) -> Result<InputFile> {
        let name = path.display();
        let own_settings = Path::new(".env").canonicalize().ok();
        // Its DATABASE_URL would send the import into the old application's database.
        ensure!(
            own_settings.is_none() || path.canonicalize().ok() != own_settings,
            "{name} is in this folder, so Doorward also takes it for its own settings; import from another folder"
        );
        ensure!(
            path.metadata().map_or(true, |metadata| metadata.len() > 0),
            "{name} is empty; if its table has no rows, leave it out"
        );
        self.open(path)
    }

    fn options(&self) -> Options {
        Options {
            columns: ColumnChoices {
                map: self.map.clone(),
                ignore: self.ignore.clone(),
                date_order: self.date_order,
            },
            choices: ImportChoices {
                plain_passwords: self.plain_passwords,
                drop_second_factors: self.drop_second_factors,
                role_map: self.map_role.clone(),
            },
            dry_run: self.dry_run,
            skip_invalid: self.skip_invalid,
            // The hasher lets as many run at once as HASH_CONCURRENCY says.
            hashing_threads: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            limits: None,
        }
    }

    /// For the audit entry.
    fn source_name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
