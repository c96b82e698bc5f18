//! Accounts from the command line, with the operator's rights.

mod view;
mod ways_in;

use anyhow::{Result, ensure};
use clap::Subcommand;
use doorward_domain::access::Caller;
use doorward_domain::accounts::{
    AccountChanges, AccountFilter, AccountRef, Email, Identity, NewAccount, PersonName, Search,
    SearchField, Username,
};
use doorward_domain::internal::ShownFields;
use doorward_domain::roles::{RoleChoice, RoleName};
use doorward_domain::{Doorward, Window};
use serde_json::json;

use self::view::Output;
use super::Installation;
use super::who::Who;
use crate::asking::confirms;
use crate::password_input::{PasswordInput, to_show};

const BATCH: u32 = 1000;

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
    /// List accounts
    List {
        /// Only those with this text in their address, username or name
        #[arg(long, value_parser = |text: &str| Search::parse(text, SearchField::Any))]
        search: Option<Search>,
        /// Only those with this role
        #[arg(long, value_parser = RoleName::parse)]
        role: Option<RoleName>,
    },
    /// Show an account
    Show(Who),
    /// Create an account that can sign in at once
    Create(Creation),
    /// Lift a ban
    Enable(Who),
    /// Ban an account: its password, tokens and keys stop working
    Disable(Who),
    /// Approve an account that is waiting
    Approve(Who),
    /// Vouch for an e-mail address; whoever registered it then gets in
    Verify(Who),
    /// Set a password, which ends the account's sessions
    SetPassword {
        #[command(flatten)]
        who: Who,
        #[command(flatten)]
        password: PasswordInput,
    },
    /// Give an account a role
    Grant(RoleChange),
    /// Take a role from an account
    Revoke(RoleChange),
    /// Remove an account's second factor
    RemoveTotp(Who),
    /// List an account's password, passkeys and identity providers
    WaysIn(Who),
    /// Remove one of those, and sign out whoever came by it
    RemoveWayIn {
        #[command(flatten)]
        who: Who,
        /// An id that ways-in lists, or password
        way: String,
    },
    /// Free an account from the identity provider that made it, so that it may get other ways in
    Release(Who),
    /// Sign an account out everywhere, or everyone with --all; see also end-keys
    EndSessions(Whose),
    /// Delete all API keys of an account, or everyone's with --all
    EndKeys(Whose),
    /// Delete an account with its sessions and keys
    Delete {
        #[command(flatten)]
        who: Who,
        /// Do not ask first on a terminal
        #[arg(long, short)]
        yes: bool,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Whose {
    /// An id, a UUID, an address or a username
    user: Option<String>,
    /// Do it for every account
    #[arg(long)]
    all: bool,
}

#[derive(clap::Args)]
struct RoleChange {
    #[command(flatten)]
    who: Who,
    /// The role's name, such as admin
    #[arg(value_parser = RoleName::parse)]
    role: RoleName,
}

#[derive(clap::Args)]
struct Creation {
    /// The address; give this, a username, or both
    #[arg(long, value_parser = Email::parse, required_unless_present = "username")]
    email: Option<Email>,
    /// The username
    #[arg(long, value_parser = Username::parse)]
    username: Option<Username>,
    /// The first name
    #[arg(long, value_parser = PersonName::parse)]
    first_name: Option<PersonName>,
    /// The last name
    #[arg(long, value_parser = PersonName::parse)]
    last_name: Option<PersonName>,
    /// A role; may be repeated [default: user]
    #[arg(long, value_parser = RoleName::parse)]
    role: Vec<RoleName>,
    #[command(flatten)]
    password: PasswordInput,
}

pub(super) fn run(
    installation: &Installation,
    Arguments { command, json }: Arguments,
) -> Result<()> {
    let core = if matches!(command, Command::Create(_)) {
        installation.open()?
    } else {
        installation.open_existing()?
    };
    let doorward = &*core.doorward;
    let operator = &Caller::operator();
    let output = if json { Output::Json } else { Output::Text };
    let id = |who: &Who| who.find(doorward).map(|account| AccountRef::Id(account.id));
    let update = |who: &Who, changes| {
        anyhow::Ok(doorward.update_account(operator, &who.as_given(doorward)?.into(), changes)?)
    };
    let set_roles = |who: &Who, choice| {
        update(who, AccountChanges { roles: Some(choice), ..Default::default() })
    };
    let ways_of = |who: &Who| anyhow::Ok(doorward.ways_in().of(operator, &id(who)?.into())?);
    let mut generated = None;
    let mut read = |input: PasswordInput| {
        input.read(doorward).inspect(|password| generated = to_show(password))
    };
    let account = match command {
        Command::List { search, role } => {
            return list(doorward, &AccountFilter { search, role, ..Default::default() }, output);
        }
        Command::Show(who) => {
            let account = who.find(doorward)?;
            let ban_end = doorward.timed_bans().end_of(operator, &account)?;
            return Ok(output.one(&account, ban_end.map(|end| ("banned_until", json!(end))))?);
        }
        Command::Create(Creation { email, username, first_name, last_name, role, password }) => {
            let identity = Identity::from(AccountChanges {
                email,
                username,
                first_name,
                last_name,
                ..Default::default()
            });
            let new = NewAccount {
                identity,
                password: read(password)?,
                roles: RoleChoice::Names(role),
                enabled: true,
            };
            doorward.create_account(operator, new)?
        }
        Command::Enable(who) => {
            update(&who, AccountChanges { enabled: Some(true), ..Default::default() })?
        }
        Command::Disable(who) => {
            update(&who, AccountChanges { enabled: Some(false), ..Default::default() })?
        }
        Command::Approve(who) => doorward.approve_account(operator, &id(&who)?)?,
        Command::Verify(who) => {
            let shown = ShownFields { verified: Some(true), ..Default::default() };
            doorward.edit_account(operator, &id(&who)?.into(), Default::default(), &shown)?
        }
        Command::SetPassword { who, password } => {
            who.find(doorward)?;
            update(&who, AccountChanges { password: Some(read(password)?), ..Default::default() })?
        }
        Command::Grant(RoleChange { who, role }) => set_roles(&who, RoleChoice::Add(role))?,
        Command::Revoke(RoleChange { who, role }) => set_roles(&who, RoleChoice::Remove(role))?,
        Command::RemoveTotp(who) => {
            doorward.remove_second_factor(operator, &id(&who)?)?;
            who.find(doorward)?
        }
        Command::WaysIn(who) => return Ok(ways_in::print(ways_of(&who)?, output)?),
        Command::RemoveWayIn { who, way } => {
            let way = ways_in::named(&ways_of(&who)?, &way)?;
            doorward.ways_in().remove(operator, &id(&who)?.into(), way)??;
            return Ok(ways_in::print(ways_of(&who)?, output)?);
        }
        Command::Release(who) => {
            doorward.ways_in().release(operator, &id(&who)?)?;
            return Ok(ways_in::print(ways_of(&who)?, output)?);
        }
        Command::EndSessions(Whose { user, .. }) => {
            let ended = match user {
                Some(user) => doorward.end_all_sessions(operator, &id(&Who { user })?.into())?,
                None => doorward.end_everyones_sessions()?,
            };
            return Ok(output.sessions_ended(ended)?);
        }
        Command::EndKeys(Whose { user, .. }) => {
            let deleted = match user {
                Some(user) => doorward.delete_all_keys(operator, &id(&Who { user })?.into())?,
                None => doorward.delete_everyones_keys()?,
            };
            return Ok(output.keys_deleted(deleted)?);
        }
        Command::Delete { who, yes } => {
            let account = who.find(doorward)?;
            ensure!(
                yes || confirms(&format!("Delete {} for good?", account.label()))?,
                "nothing was deleted"
            );
            return Ok(output.deleted(
                &doorward.delete_account(operator, &AccountRef::Id(account.id).into())?,
            )?);
        }
    };
    Ok(output.one(&account, generated.map(|password| ("password", json!(password))))?)
}

fn list(doorward: &Doorward, filter: &AccountFilter, output: Output) -> Result<()> {
    let mut listing = output.listing()?;
    let mut window = Some(Window::batch(None, BATCH));
    while let Some(current) = window {
        let page = doorward.accounts(&Caller::operator(), filter, current)?;
        page.items.iter().try_for_each(|account| listing.add(account))?;
        window = page.next.map(|cursor| Window::batch(Some(cursor), BATCH));
    }
    Ok(listing.finish()?)
}
