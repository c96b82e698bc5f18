//! Applications from the command line, with the operator's rights.

mod client;
mod fields;
mod lists;
mod view;

use std::io::{self, Write};

use anyhow::{Result, ensure};
use clap::Subcommand;
use doorward_domain::access::Caller;
use doorward_domain::accounts::AccountRef;
use doorward_domain::internal::{
    Application, ApplicationName, ApplicationRef, Overlap, Question, Saved, Usage,
};
use doorward_domain::{Doorward, Window};
use doorward_web::proxy_files::{Proxy, USUAL_UPSTREAM, Upstream, Whereabouts};

use self::fields::{Edits, Fields};
use super::installation::Installation;
use super::who::Who;

const SHOWN_ONCE: &str = "The client secret is not shown again.";
const NOTICES_SHOWN: u32 = 100;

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
    /// Add an application
    Add {
        /// What people see when they sign in
        #[arg(value_parser = ApplicationName::parse)]
        name: ApplicationName,
        #[command(flatten)]
        fields: Box<Fields>,
    },
    /// List the applications
    List,
    /// Show an application with its rules
    Show(Which),
    /// Change an application; what may be repeated is added to what it has
    Edit {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        edits: Box<Edits>,
    },
    /// Delete an application, after which its proxy lets nobody in and its tokens stop working
    Delete(Which),
    /// Give an application a new client secret
    Secret {
        #[command(flatten)]
        which: Which,
        /// How long the present one goes on working; 0 for one that has leaked
        #[arg(long, value_name = "SECONDS", default_value_t = Overlap::USUAL_SECONDS)]
        overlap: i64,
    },
    /// List an application's latest logout notices
    Notices {
        #[command(flatten)]
        which: Which,
        /// First queue those that were given up again
        #[arg(long)]
        retry: bool,
    },
    /// List the applications that someone has signed in to
    Connections(Who),
    /// End an application's access to someone's account
    Disconnect {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        who: Who,
    },
    /// Print the lines that put an application behind a proxy
    Proxy {
        #[command(flatten)]
        which: Which,
        /// nginx, caddy or traefik
        #[arg(value_parser = Proxy::parse)]
        proxy: Proxy,
        /// Where the proxy reaches the application
        #[arg(long, value_name = "HOST:PORT", default_value = USUAL_UPSTREAM, value_parser = Upstream::parse)]
        upstream: Upstream,
    },
    /// List who may enter an application
    Who(Which),
    /// Say whether someone may open a URL, and which rule decides; fails if they may not
    Check {
        #[command(flatten)]
        who: Who,
        /// With --app, a path will do
        url: String,
        /// The request's method [default: GET]
        #[arg(long)]
        method: Option<String>,
        /// The application's slug [default: each one that has the URL's origin]
        #[arg(long, value_name = "SLUG")]
        app: Option<String>,
    },
}

#[derive(clap::Args)]
struct Which {
    /// The application's slug or id
    #[arg(value_name = "SLUG", value_parser = ApplicationRef::parse)]
    application: ApplicationRef,
}

pub(super) fn run(
    installation: &Installation,
    Arguments { command, json }: Arguments,
) -> Result<()> {
    let is_new = matches!(command, Command::Add { .. });
    let core = if is_new { installation.open()? } else { installation.open_existing()? };
    let doorward = &core.doorward;
    let applications = doorward.applications();
    let operator = &Caller::operator();
    let issuer = || installation.settings.base_url(installation.settings.address()?);
    match command {
        Command::Add { name, fields } => {
            let issuer = issuer()?;
            let Saved { application, secret } =
                applications.create(operator, fields.of_new(name))??;
            view::details(&application, &issuer, secret.as_ref(), json)?;
            advise(installation, doorward, &application)?;
            if !application.is_client() {
                eprintln!(
                    "For your proxy's lines, run: doorward app proxy {} nginx (or caddy, or traefik)",
                    application.slug
                );
            } else if secret.is_some() {
                eprintln!("{SHOWN_ONCE}");
            }
            Ok(())
        }
        Command::List => {
            view::list(&applications.list(operator, Window::ALL)?.items, &issuer()?, json)
        }
        Command::Show(which) => {
            view::details(&applications.get(operator, &which.application)??, &issuer()?, None, json)
        }
        Command::Edit { which, edits } => {
            let issuer = issuer()?;
            let has_new_slug = edits.sets_slug();
            let changes = |before: &Application| edits.applied_to(before);
            let Saved { application, secret } =
                applications.update_with(operator, &which.application, changes)??;
            view::details(&application, &issuer, secret.as_ref(), json)?;
            if has_new_slug {
                eprintln!("A proxy that names another slug lets nobody in. Print its lines again.");
            }
            if secret.is_some() {
                eprintln!("{SHOWN_ONCE}");
            } else if application.is_client() && !application.client.public {
                eprintln!(
                    "If you do not have its client secret, run: doorward app secret {}",
                    application.slug
                );
            }
            advise(installation, doorward, &application)
        }
        Command::Delete(which) => {
            let issuer = issuer()?;
            let application = applications.delete(operator, &which.application)??;
            if json {
                return view::details(&application, &issuer, None, json);
            }
            Ok(writeln!(io::stdout(), "Deleted {}.", application.name)?)
        }
        Command::Secret { which, overlap } => {
            let issuer = issuer()?;
            let overlap =
                Overlap::of_seconds(overlap).map_err(|problem| problem.at("--overlap"))?;
            let (application, secret) =
                applications.replace_secret(operator, &which.application, overlap)??;
            view::details(&application, &issuer, Some(&secret), json)?;
            if !json && !application.is_client() {
                client::print_details(&application, &issuer, Some(&secret))?;
            }
            eprintln!("{SHOWN_ONCE}");
            if let Some(end) = application.client.secrets.overlap_ends(doorward.now()) {
                eprintln!("The one before works until {}.", end.format("%F %T UTC"));
            }
            Ok(())
        }
        Command::Notices { which, retry } => {
            let notices = doorward.logout_notices();
            if retry {
                eprintln!(
                    "Queued again: {}.",
                    notices.send_failed_again(operator, &which.application)??
                );
            }
            let latest = notices.of_application(
                operator,
                &which.application,
                Window::batch(None, NOTICES_SHOWN),
            )??;
            Ok(client::print_notices(latest, json)?)
        }
        Command::Connections(who) => {
            let owner = AccountRef::Id(who.find(doorward)?.id).into();
            Ok(client::print_connections(
                doorward.connections().of_account(operator, &owner, Window::ALL)?,
                json,
            )?)
        }
        Command::Disconnect { which, who } => {
            let owner = AccountRef::Id(who.find(doorward)?.id).into();
            doorward.connections().disconnect(operator, &owner, &which.application)??;
            Ok(writeln!(
                io::stdout(),
                "{}",
                if json { r#"{"disconnected": true}"# } else { "Disconnected." }
            )?)
        }
        Command::Proxy { which, proxy, upstream } => {
            let application = applications.get(operator, &which.application)??;
            let address = installation.settings.address()?;
            let base_url = &installation.settings.base_url(address)?;
            let doorward = Whereabouts { address, base_url };
            view::proxy_file(&proxy.configuration(&application, &upstream, doorward)?, json)
        }
        Command::Who(which) => view::entrants(json, |window| {
            Ok(applications.entrants(operator, &which.application, window)??)
        }),
        Command::Check { who, url, method, app } => {
            let account = AccountRef::Id(who.find(doorward)?.id);
            let question = Question::parse(&url, &method, &app)?;
            let explanations = applications.explain(operator, &account, &question)??;
            view::explanations(&explanations, json)?;
            ensure!(
                explanations.iter().all(|each| each.answer.is_yes()),
                "{} may not open {url}",
                who.user
            );
            Ok(())
        }
    }
}

/// Names what would keep people out although the application is saved.
fn advise(
    installation: &Installation,
    doorward: &Doorward,
    application: &Application,
) -> Result<()> {
    if application.origins.is_empty() && !application.is_client() {
        eprintln!(
            "It has no origin, so people who sign in are sent back to it only if REDIRECT_ORIGINS lists it. \
             For OpenID Connect, give it a --redirect-uri."
        );
    }
    for origin in application.origins.iter().filter(|_| application.usage() == Usage::Gate) {
        if !installation.settings.gate_cookie_reaches(origin)? {
            eprintln!(
                "Browsers will not send Doorward's cookie to {origin}. Set BASE_URL, and COOKIE_DOMAIN to a \
                 domain above both hosts; if one is https, both must be."
            );
        }
    }
    let roles = doorward.roles(&Caller::operator(), Window::ALL)?.items;
    for permission in application.left_to_admins(&roles) {
        eprintln!(
            "No role gives {permission}, so only admins have it. Add it to a role in the console."
        );
    }
    for group in &application.client.groups {
        if roles.iter().all(|role| role.name != *group) {
            eprintln!(
                "No role is called {group}, so nobody is in that group. Make the role in the console."
            );
        }
    }
    Ok(())
}
