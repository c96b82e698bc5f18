//! The command line.

use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use doorward_domain::audit::ChainHead;

use crate::commands::{app, identity_provider, import, invitation, mail, seed_admin, user};
use crate::settings;

/// A self-hosted user and authentication server. With no command, it serves.
#[derive(Parser)]
#[command(name = "doorward", bin_name = "doorward", version, after_help = AFTER_HELP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,

    /// A TOML file of settings [default: $DOORWARD_CONFIG, or doorward.toml if it exists]
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
}

const AFTER_HELP: &str = "`doorward --help` lists the settings. Each is a flag (--data-dir), an environment variable \
    or a line in .env (DATA_DIR), or a key in the TOML file (data_dir), in that order of precedence. A secret can \
    also be read from a file, as in SECRET_KEY_FILE.";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run the server
    Serve,
    /// Try the database, mail, Redis, the data folder and the settings; changes nothing
    Doctor {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Ask the running server whether it is ready, and exit 0 or 1
    Health,
    /// Bring the database's schema up to date
    Migrate,
    /// Make the first admin; safe to repeat
    SeedAdmin(seed_admin::Arguments),
    /// List, show and change accounts
    User(user::Arguments),
    /// Invite people, and see or withdraw invitations
    Invitation(invitation::Arguments),
    /// See what became of mail, and send failed mail again
    Mail(mail::Arguments),
    /// Register applications, for OpenID Connect or a proxy, and see who can reach them
    App(app::Arguments),
    /// Let people sign in with Google, GitHub or a company's own provider
    IdentityProvider(identity_provider::Arguments),
    /// Work with the audit log
    #[command(subcommand)]
    Audit(AuditCommand),
    /// Publish new signing keys for OpenID Connect and ES256 access tokens, which take over after a delay
    RotateKeys {
        /// Time for services that verify tokens offline to fetch the new key
        #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = clap::value_parser!(u32).range(3..))]
        delay: u32,
    },
    /// Bring in accounts from another system or a sheet, or restore an export
    Import(import::Arguments),
    /// Write everything in the database as JSON Lines
    Export {
        /// The file to write; an earlier export there is replaced
        file: PathBuf,
    },
    /// Copy a SQLite database, also while the server runs
    Backup {
        /// The file to write
        file: PathBuf,
        /// Replace a SQLite file of that name
        #[arg(long)]
        force: bool,
    },
    /// Print a script that completes doorward's commands in a shell
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
}

#[derive(Subcommand)]
pub(crate) enum AuditCommand {
    /// Check that no entry was edited, removed or inserted, and print the chain's head
    Verify {
        /// A head that an earlier run printed; the chain must still pass through it
        #[arg(long, value_name = "POSITION:SEAL")]
        head: Option<ChainHead>,
    },
}

/// The commands, with a flag for every setting. A subcommand takes those flags too, but leaves
/// them out of its help.
pub(crate) fn command() -> clap::Command {
    fn with_hidden_settings(command: clap::Command) -> clap::Command {
        command
            .args(settings::flags().map(|flag| flag.hide(true)))
            .mut_subcommands(with_hidden_settings)
    }
    Arguments::command().args(settings::flags()).mut_subcommands(|command| {
        match command.get_name() {
            "serve" => command.args(settings::flags()),
            _ => with_hidden_settings(command),
        }
    })
}
