//! Identity providers from the command line, with the operator's rights.

use std::io::{self, Read, Write};

use anyhow::{Result, bail};
use clap::Subcommand;
use clap::builder::PossibleValuesParser;
use doorward_domain::access::Caller;
use doorward_domain::internal::{
    ApplicationRef, IdentityProvider, IdentityProviderChanges, ProviderFields, ProviderKind,
};
use doorward_web::IdentityProviderInfo;
use serde_json::{Value, json};

use super::installation::Installation;
use crate::asking::confirms;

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
    /// Add a provider, and print the redirect URI to register there
    Add {
        /// A preset, or oidc for any OpenID Connect issuer
        #[arg(value_parser = PossibleValuesParser::new(ProviderKind::ALL.iter().map(|kind| kind.name())))]
        kind: String,
        /// The name in its redirect URI [default: made from the name]
        #[arg(long)]
        slug: Option<String>,
        #[command(flatten)]
        fields: Fields,
    },
    /// List the providers
    List,
    /// Show a provider
    Show(Which),
    /// Change a provider; a new issuer drops all links to it
    Edit {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        fields: Fields,
    },
    /// Ask a provider for its discovery document and keys, and exit 0 or 1
    Test(Which),
    /// Delete a provider with all links to it
    Delete {
        #[command(flatten)]
        which: Which,
        /// Do not ask first on a terminal
        #[arg(long, short)]
        yes: bool,
    },
}

#[derive(clap::Args)]
struct Which {
    /// Its slug or its id
    #[arg(value_parser = ApplicationRef::parse)]
    provider: ApplicationRef,
}

#[derive(clap::Args)]
struct Fields {
    /// What the sign-in page calls it
    #[arg(long)]
    name: Option<String>,
    /// Its issuer's URL [default: the preset's]
    #[arg(long, value_name = "URL")]
    issuer: Option<String>,
    /// The id that it gave Doorward
    #[arg(long, value_name = "ID")]
    client_id: Option<String>,
    /// Read the client secret, or Apple's .p8 key, from standard input
    #[arg(long)]
    client_secret_stdin: bool,
    /// Apple's team id
    #[arg(long, value_name = "ID")]
    team_id: Option<String>,
    /// The id of Apple's key
    #[arg(long, value_name = "ID")]
    key_id: Option<String>,
    /// The scopes to ask for, with spaces between; empty for the usual ones
    #[arg(long)]
    scopes: Option<String>,
    /// Offer it for signing in [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    enabled: Option<bool>,
    /// Give all of its people an account, whatever the sign-up policy says
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    admit_all: Option<bool>,
    /// Let an e-mail address that it has verified join the account that has the same one
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    trust_email: Option<bool>,
    /// Count mfa in its amr claim as two factors
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    trust_amr: Option<bool>,
    /// Let the accounts that it makes get a password, passkeys, keys and other providers
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    allow_other_ways_in: Option<bool>,
    /// The claim that lists a person's groups [default: groups]
    #[arg(long, value_name = "CLAIM")]
    groups_claim: Option<String>,
    /// Give a group's members a role; may be repeated, and replaces the earlier ones
    #[arg(long, value_name = "GROUP=ROLE", value_parser = ProviderFields::split_group_role)]
    group_role: Vec<(String, String)>,
    /// Map no group to a role any more
    #[arg(long, conflicts_with = "group_role")]
    no_group_roles: bool,
}

impl Fields {
    fn parse(self, kind: Option<String>, slug: Option<String>) -> Result<IdentityProviderChanges> {
        let mut secret = String::new();
        if self.client_secret_stdin {
            io::stdin().read_to_string(&mut secret)?;
        }
        let has_group_roles = self.no_group_roles || !self.group_role.is_empty();
        let fields = ProviderFields {
            kind,
            slug,
            name: self.name,
            issuer: self.issuer,
            client_id: self.client_id,
            client_secret: self
                .client_secret_stdin
                .then(|| secret.trim_start_matches('\u{FEFF}').into()),
            team_id: self.team_id,
            key_id: self.key_id,
            scopes: self.scopes.map(|all| all.split_whitespace().map(String::from).collect()),
            enabled: self.enabled,
            admit_all: self.admit_all,
            trust_email: self.trust_email,
            trust_amr: self.trust_amr,
            allow_other_ways_in: self.allow_other_ways_in,
            groups_claim: self.groups_claim,
            group_roles: has_group_roles.then_some(self.group_role),
        };
        Ok(fields.parse()?)
    }
}

pub(super) fn run(
    installation: &Installation,
    Arguments { command, json }: Arguments,
) -> Result<()> {
    let core = if matches!(command, Command::Add { .. }) {
        installation.open()?
    } else {
        installation.open_existing()?
    };
    let providers = core.doorward.identity_providers();
    let operator = &Caller::operator();
    let base_url = installation.settings.base_url(installation.settings.address()?)?;
    let info = |provider| json!(IdentityProviderInfo::new(provider, &base_url));
    let mut out = io::stdout().lock();

    let provider = match command {
        Command::Add { kind, slug, fields } => {
            providers.create(operator, &fields.parse(Some(kind), slug)?)??
        }
        Command::Show(which) => providers.get(operator, &which.provider)??,
        Command::Edit { which, fields } => {
            providers.update(operator, &which.provider, &fields.parse(None, None)?)??
        }
        Command::List if json => {
            return Ok(writeln!(
                out,
                "{:#}",
                Value::from_iter(providers.list(operator)?.into_iter().map(info))
            )?);
        }
        Command::List => return Ok(print_list(&mut out, &providers.list(operator)?)?),
        Command::Test(which) => {
            let error = providers.probe(operator, &which.provider)??;
            match &error {
                _ if json => writeln!(out, "{:#}", json!({"ok": error.is_none(), "error": error}))?,
                None => writeln!(
                    out,
                    "It answers. Only a sign-in shows whether it accepts the client's id and secret."
                )?,
                Some(_) => {}
            }
            return error.map_or(Ok(()), |error| bail!(error));
        }
        Command::Delete { which, yes } => {
            let name = providers.get(operator, &which.provider)??.name;
            if !yes && !confirms(&format!("Delete {name}, and all links to it?"))? {
                bail!("nothing was deleted");
            }
            let provider = providers.delete(operator, &which.provider)??;
            if !json {
                return Ok(writeln!(out, "Deleted {name}.")?);
            }
            provider
        }
    };
    let fields = info(provider);
    if json {
        return Ok(writeln!(out, "{fields:#}")?);
    }
    let mut lines = fields.as_object().into_iter().flatten();
    Ok(lines.try_for_each(|(name, value)| writeln!(out, "{name:<21} {}", plain(value)))?)
}

fn print_list(out: &mut impl Write, providers: &[IdentityProvider]) -> io::Result<()> {
    let mut row = |[slug, kind, status, issuer]: [&str; 4]| {
        writeln!(out, "{slug:<20} {kind:<10} {status:<7} {issuer}")
    };
    row(["SLUG", "KIND", "STATUS", "ISSUER"])?;
    providers.iter().try_for_each(|it| {
        row([it.slug.as_str(), it.kind.name(), if it.enabled { "on" } else { "off" }, &it.issuer])
    })
}

fn plain(value: &Value) -> String {
    match value {
        Value::Array(items) if !items.is_empty() => {
            Vec::from_iter(items.iter().map(plain)).join(", ")
        }
        Value::Null | Value::Array(_) => "-".into(),
        Value::String(text) => text.clone(),
        Value::Object(mapping) => {
            format!("{}={}", plain(&mapping["group"]), plain(&mapping["role"]))
        }
        other => other.to_string(),
    }
}
