//! Where a command gets a new password. Never from an argument, which other users can see.

use std::io::{self, IsTerminal};

use anyhow::{Result, anyhow};
use doorward_domain::Doorward;
use doorward_domain::passwords::Password;

#[derive(clap::Args)]
pub(crate) struct PasswordInput {
    /// Read the password from standard input, instead of asking on a terminal or generating one
    #[arg(long)]
    password_stdin: bool,
}

impl PasswordInput {
    pub(crate) fn read(&self, doorward: &Doorward) -> Result<Password> {
        let parsed = if self.password_stdin {
            let mut line = String::new();
            io::stdin().read_line(&mut line)?;
            Password::parse(line.trim_start_matches('\u{FEFF}').trim_end_matches(['\r', '\n']))
        } else if io::stdin().is_terminal() {
            let typed = rpassword::prompt_password("Password: ")?;
            let again = rpassword::prompt_password("Once more: ")?;
            Password::confirm(&typed, &again).and_then(|()| Password::parse(&typed))
        } else {
            Ok(doorward.generate_password()?)
        };
        parsed.map_err(|problem| anyhow!("password: {problem}"))
    }
}

/// The password, if nobody knows it yet.
pub(crate) fn to_show(password: &Password) -> Option<String> {
    password.is_generated().then(|| password.expose().into())
}
