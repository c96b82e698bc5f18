//! The mail queue from the command line, with the operator's rights.

use std::io::{self, Write};

use anyhow::{Context, Result, bail};
use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use doorward_domain::access::Caller;
use doorward_domain::internal::{Delivery, ListedMail, Message};
use doorward_domain::mail::MailStatus;
use doorward_domain::{Doorward, Error, Window};
use doorward_web::MailInfo;
use serde_json::json;
use uuid::Uuid;

use super::installation::Installation;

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
    /// List links and notices, newest first, with the mail server's answer to any that failed
    List {
        /// Only mail with this status
        #[arg(long, value_parser = statuses())]
        status: Option<MailStatus>,
        /// The most to list
        #[arg(long, default_value_t = 100)]
        limit: u32,
    },
    /// Queue failed mail again; the running server sends it
    Retry {
        /// The id of one mail
        #[arg(required_unless_present = "all")]
        id: Option<Uuid>,
        /// Every failed mail
        #[arg(long, conflicts_with = "id")]
        all: bool,
    },
}

fn statuses() -> impl TypedValueParser<Value = MailStatus> {
    PossibleValuesParser::new(MailStatus::ALL.iter().map(|status| status.name()))
        .try_map(|name| MailStatus::named(&name).context("no such status"))
}

pub(super) fn run(
    installation: &Installation,
    Arguments { command, json }: Arguments,
) -> Result<()> {
    let doorward = installation.open_existing()?.doorward;
    match command {
        Command::List { status, limit } => {
            let page = doorward.mail_backlog().queue(
                &Caller::operator(),
                status,
                Window::batch(None, limit),
            )?;
            Ok(print(page.items, json)?)
        }
        Command::Retry { id, .. } => {
            let queued = retry(&doorward, id)?;
            let line = if json {
                json!({"queued": queued}).to_string()
            } else {
                format!("Mails queued again: {queued}.")
            };
            Ok(writeln!(io::stdout(), "{line}")?)
        }
    }
}

/// `None` stands for all.
fn retry(doorward: &Doorward, id: Option<Uuid>) -> Result<u32> {
    let operator = &Caller::operator();
    if let Some(id) = id {
        return match doorward.retry_mail(operator, id) {
            Err(Error::NotFound(_)) => {
                bail!("only a failed mail can be sent again, and none has this id")
            }
            outcome => Ok(outcome.map(|()| 1)?),
        };
    }
    Ok(doorward.mail_backlog().retry_every_failed(operator)?)
}

fn print(mails: Vec<ListedMail>, json: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return writeln!(out, "{:#}", json!(Vec::from_iter(mails.into_iter().map(MailInfo::from))));
    }
    let mut row = |[id, status, queued, kind, to]: [&str; 5], error: Option<&str>| {
        writeln!(out, "{id:<36} {status:<10} {queued:<21} {kind:<17} {to}")?;
        error.map_or(Ok(()), |error| writeln!(out, "    {error}"))
    };
    row(["ID", "STATUS", "QUEUED", "KIND", "TO"], None)?;
    for ListedMail { mail, kind } in mails {
        let delivery = mail.delivery();
        let queued = mail.queued_at.format("%F %R UTC").to_string();
        let status = status_of(&delivery);
        row([&mail.id.to_string(), status, &queued, kind, mail.to.as_str()], delivery.error())?;
    }
    Ok(())
}

pub(super) fn status_of(delivery: &Delivery) -> &'static str {
    if delivery.was_filed() { "in a file" } else { delivery.status.name() }
}
