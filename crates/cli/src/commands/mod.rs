//! What each command does. All of them are safe beside a running server.

pub(crate) mod app;
mod doctor;
mod first_admin;
mod health;
pub(crate) mod identity_provider;
pub(crate) mod import;
mod installation;
pub(crate) mod invitation;
pub(crate) mod mail;
pub(crate) mod seed_admin;
mod serve;
mod transfer;
mod upkeep;
pub(crate) mod user;
mod who;

use std::io;
use std::sync::Arc;

use anyhow::Result;
use clap::FromArgMatches;
use doorward_domain::Clock;

use self::installation::Installation;
use crate::arguments::{self, Arguments, AuditCommand, Command};
use crate::settings::Settings;

pub(crate) fn run(clock: Arc<dyn Clock>) -> Result<()> {
    let matches = arguments::command().get_matches();
    let Arguments { command, config } = Arguments::from_arg_matches(&matches)?;
    let settings = || Settings::load(&matches, config.clone());
    let installation = || -> Result<Installation> {
        let settings = settings()?;
        settings.notes.iter().for_each(|note| eprintln!("warning: {note}"));
        Ok(Installation { settings, clock: clock.clone() })
    };
    match command.unwrap_or(Command::Serve) {
        Command::Serve => serve::run(&installation()?),
        Command::Doctor { json } => doctor::run(settings(), clock, json),
        Command::Health => health::run(&settings()?),
        Command::Migrate => upkeep::migrate(&installation()?),
        Command::SeedAdmin(arguments) => seed_admin::run(&installation()?, arguments),
        Command::User(arguments) => user::run(&installation()?, arguments),
        Command::Invitation(arguments) => invitation::run(&installation()?, arguments),
        Command::Mail(arguments) => mail::run(&installation()?, arguments),
        Command::App(arguments) => app::run(&installation()?, arguments),
        Command::IdentityProvider(arguments) => identity_provider::run(&installation()?, arguments),
        Command::Audit(AuditCommand::Verify { head }) => {
            upkeep::verify_audit_log(&installation()?, head.as_ref())
        }
        Command::RotateKeys { delay } => upkeep::rotate_keys(&installation()?, delay),
        Command::Import(arguments) => import::run(&installation()?, &arguments),
        Command::Export { file } => transfer::export(&installation()?, &file),
        Command::Backup { file, force } => transfer::back_up(&installation()?, &file, force),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut arguments::command(), "doorward", &mut script);
            Ok(io::Write::write_all(&mut io::stdout(), &script)?)
        }
    }
}
