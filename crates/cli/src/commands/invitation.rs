//! Invitations from the command line, with the operator's rights.

use std::io::{self, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use clap::Subcommand;
use doorward_domain::Window;
use doorward_domain::access::Caller;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{Invitations, ListOutcome, ListedInvitation, Pasted};
use doorward_domain::roles::{RoleChoice, RoleName};
use serde_json::{Value, json};

use super::installation::Installation;
use super::mail::status_of;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Invite people; the running server sends the mail
    Send {
        /// E-mail addresses, or - to read a list from standard input
        #[arg(required = true, value_name = "EMAIL")]
        emails: Vec<String>,
        /// A role; may be repeated [default: user]
        #[arg(long, value_parser = RoleName::parse)]
        role: Vec<RoleName>,
    },
    /// List the invitations that have not been accepted
    List,
    /// Send an invitation again, with a new link
    Resend(Which),
    /// Withdraw an invitation, so that its link stops working
    Withdraw(Which),
}

#[derive(clap::Args)]
struct Which {
    /// The e-mail address that was invited
    #[arg(value_parser = Email::parse)]
    email: Email,
}

pub(super) fn run(
    installation: &Installation,
    Arguments { command, json }: Arguments,
) -> Result<()> {
    let core = if matches!(command, Command::Send { .. }) {
        installation.open()?
    } else {
        installation.open_existing()?
    };
    let invitations = core.doorward.invitations();
    let operator = &Caller::operator();
    match command {
        Command::Send { emails, role } => {
            let text = if emails == ["-"] { piped_list()? } else { emails.join("\n") };
            let entries = Pasted::list(&text).context("the list of e-mail addresses")?;
            let ListOutcome { invited, skipped } =
                invitations.invite_all(operator, entries, &RoleChoice::Names(role))?;
            print(&invited, json)?;
            for (entry, reason) in &skipped {
                eprintln!("{}: {reason}", entry.escape_debug());
            }
            ensure!(
                skipped.is_empty(),
                "invited: {}; not invited: {}",
                invited.len(),
                skipped.len()
            );
            Ok(())
        }
        Command::List => print(&invitations.list(operator, Window::ALL)?.items, json),
        Command::Resend(which) => {
            print(&[invitations.resend(operator, which.find(&invitations)?.invitation.id)??], json)
        }
        Command::Withdraw(which) => {
            let listed = which.find(&invitations)?;
            invitations.withdraw(operator, listed.invitation.id)??;
            if json {
                return print(&[listed], json);
            }
            Ok(writeln!(io::stdout(), "Withdrew the invitation of {}.", listed.invitation.email)?)
        }
    }
}

/// A code page is refused, since a wrong guess at it would invite another address.
fn piped_list() -> Result<String> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let (text, encoding) =
        doorward_import::decode_settings(&bytes).context("cannot read the list")?;
    ensure!(encoding.name().starts_with("UTF"), "the list is not Unicode text; save it as UTF-8");
    Ok(text)
}

impl Which {
    fn find(&self, invitations: &Invitations) -> Result<ListedInvitation> {
        match invitations.of_address(&Caller::operator(), &self.email)? {
            Some(listed) => Ok(listed),
            None => bail!("{} has no invitation", self.email),
        }
    }
}

fn print(invitations: &[ListedInvitation], json: bool) -> Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return Ok(writeln!(out, "{:#}", Value::from_iter(invitations.iter().map(fields)))?);
    }
    let mut row = |[email, status, mail, expires, roles]: [&str; 5]| {
        writeln!(out, "{email:<32} {status:<8} {mail:<10} {expires:<21} {roles}")
    };
    row(["EMAIL", "STATUS", "MAIL", "EXPIRES", "ROLES"])?;
    for ListedInvitation { invitation, standing, .. } in invitations {
        row([
            invitation.email.as_str(),
            standing.name(),
            status_of(&invitation.delivery),
            &invitation.expires_at.format("%F %R UTC").to_string(),
            &invitation.role_names().join(","),
        ])?;
    }
    Ok(())
}

fn fields(ListedInvitation { invitation, invited_by, standing }: &ListedInvitation) -> Value {
    json!({
        "id": invitation.id,
        "email": invitation.email.as_str(),
        "roles": invitation.role_names(),
        "status": standing.name(),
        "invited_by": invited_by,
        "sent_at": invitation.delivery.queued_at,
        "expires_at": invitation.expires_at,
        "mail_status": invitation.delivery.status.name(),
        "mail_error": invitation.delivery.error(),
    })
}
