//! What each command does. All of them are safe beside a running server.

pub(crate) mod import;
pub(crate) mod seed_admin;
mod serve;
mod transfer;
pub(crate) mod user;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use chrono::TimeDelta;
use clap::FromArgMatches;
use doorward_domain::Clock;
use doorward_domain::audit::{ChainHead, Intact};
use doorward_server::wiring::Core;
use doorward_store::{Location, Store, StoreOptions};

use crate::arguments::{self, Arguments, AuditCommand, Command};
use crate::settings::Settings;

/// Nobody is waiting for a command as they do for a request, so it waits longer for a busy database.
const PATIENCE: Duration = Duration::from_secs(30);

pub(crate) fn run(clock: Arc<dyn Clock>) -> Result<()> {
    let matches = arguments::command().get_matches();
    let Arguments { command, config } = Arguments::from_arg_matches(&matches)?;
    let installation =
        || Settings::load(&matches, config).map(|settings| Installation { settings, clock });
    match command.unwrap_or(Command::Serve) {
        Command::Serve => serve::run(installation()?),
        Command::Migrate => migrate(&installation()?),
        Command::SeedAdmin(arguments) => seed_admin::run(&installation()?, arguments),
        Command::User(arguments) => user::run(&installation()?, arguments),
        Command::Audit(AuditCommand::Verify { head }) => {
            verify_audit_log(&installation()?, head.as_ref())
        }
        Command::RotateKeys { delay } => rotate_keys(&installation()?, delay),
        Command::Import(arguments) => import::run(&installation()?, &arguments),
        Command::Export { file } => transfer::export(&installation()?, &file),
        Command::Backup { file, force } => {
            let is_free = file.metadata().map_or(true, |existing| existing.len() == 0);
            ensure!(
                force || is_free,
                "{} exists; choose another name, or use --force",
                file.display()
            );
            transfer::back_up(&installation()?, &file)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut arguments::command(), "doorward", &mut script);
            Ok(io::Write::write_all(&mut io::stdout(), &script)?)
        }
    }
}

/// The database and settings that a command works on.
struct Installation {
    settings: Settings,
    clock: Arc<dyn Clock>,
}

impl Installation {
    /// Creates the database if there is none.
    fn open(&self) -> Result<Core> {
        let core = self.open_without_key_check()?;
        core.doorward.check_secret_key()?;
        Ok(core)
    }

    /// For a command that would wrongly succeed on a new, empty database.
    fn open_existing(&self) -> Result<Core> {
        self.existing_store()?;
        self.open()
    }

    fn open_without_key_check(&self) -> Result<Core> {
        let mut config = self.settings.core()?;
        config.store.timeout = config.store.timeout.max(PATIENCE);
        Ok(Core::open(&config, self.clock.clone())?)
    }

    fn existing_store(&self) -> Result<StoreOptions> {
        let store = self.settings.store()?;
        if let Location::Sqlite(path) = &store.location {
            ensure!(
                path.exists(),
                "there is no database at {}; check DATA_DIR and DATABASE_URL",
                path.display()
            );
        }
        Ok(store)
    }
}

fn migrate(installation: &Installation) -> Result<()> {
    match Store::open(&installation.settings.prepare_store()?)?.migrations_applied() {
        0 => println!("The database is up to date."),
        count => println!("Migrations applied: {count}. The database is up to date."),
    }
    Ok(())
}

fn verify_audit_log(installation: &Installation, earlier: Option<&ChainHead>) -> Result<()> {
    let verdict = installation.open_existing()?.doorward.verify_audit_log(earlier)?;
    let Intact { sealed, unsealed, head } =
        verdict.map_err(|found| anyhow!("the audit log does not verify: {found}"))?;
    println!(
        "The audit log is intact. Entries: {sealed} sealed, {unsealed} not yet sealed.\nhead: {head}"
    );
    Ok(())
}

fn rotate_keys(installation: &Installation, delay: u32) -> Result<()> {
    let doorward = installation.open_existing()?.doorward;
    ensure!(
        doorward.policy().public_key_tokens,
        "rotate-keys is for JWT_ALGORITHM=ES256; with HS256, replace SECRET_KEY instead"
    );
    let key = doorward.rotate_signing_key(TimeDelta::seconds(delay.into()))?;
    println!(
        "Published the key {}. It signs from {}.",
        key.public.kid,
        key.signs_from.format("%F %T UTC")
    );
    Ok(())
}
