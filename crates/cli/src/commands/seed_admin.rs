use anyhow::Result;
use doorward_domain::access::Caller;
use doorward_domain::accounts::{Email, Seeded, Username};

use super::Installation;
use crate::password_input::{PasswordInput, to_show};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The admin's address
    #[arg(long, value_parser = Email::parse)]
    email: Email,
    /// A username to sign in with as well
    #[arg(long, value_parser = Username::parse)]
    username: Option<Username>,
    #[command(flatten)]
    password: PasswordInput,
}

pub(super) fn run(
    installation: &Installation,
    Arguments { email, username, password }: Arguments,
) -> Result<()> {
    let doorward = installation.open()?.doorward;
    let mut generated = None;
    let ask = || password.read(&doorward).inspect(|password| generated = to_show(password));
    match doorward.seed_admin(&Caller::operator(), email, username, ask)? {
        Seeded::AlreadyAdmin(account) => {
            println!("{} is already an admin; nothing changed.", account.label())
        }
        Seeded::Created(account) => {
            println!("Created the admin {}.", account.label());
            if let Some(password) = generated {
                println!("Password (shown only now): {password}");
            }
        }
    }
    Ok(())
}
