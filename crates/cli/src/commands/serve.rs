use std::net::SocketAddr;

use anyhow::Result;
use doorward_server::wiring::{Core, CoreConfig, Delivery, ServeConfig};
use doorward_store::Location;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::{Installation, first_admin};
use crate::settings::LogFormat;

pub(super) fn run(installation: &Installation) -> Result<()> {
    let Installation { settings, clock } = installation;
    let (level, format) = settings.logging()?;
    let entry = settings.entry_policy()?;
    let admin = settings.first_admin()?;
    let listener = settings.listen()?;
    let address = listener.local_addr()?;
    let serve = settings.serve(address)?;
    let extras = settings.extras(address)?;
    let config = settings.prepare_core()?;
    settings.prepare_delivery()?;
    start_logging(level, format);
    let mut places = places(address, &config, &serve);
    let core = Core::open_with(&config, entry, &extras.network, clock.clone())?;
    installation.check_secret_key(&core)?;
    if let Some((email, password)) = admin {
        first_admin::seed(&core.doorward, email, &password)?;
    }
    let advice = first_admin::advice(&core.doorward, &serve.http.base_url)?;
    places.extend(advice.map(|advice| ("First admin", advice)));
    let server = core.into_server_with(serve, extras, listener)?;
    Ok(server.run(|| match format {
        LogFormat::Text => {
            let lines = places.iter().map(|(label, place)| format!("  {label:<12}{place}\n"));
            print!(
                "Doorward {} is running.\n{}",
                env!("CARGO_PKG_VERSION"),
                String::from_iter(lines)
            );
        }
        LogFormat::Json => {
            let fields = places
                .into_iter()
                .map(|(label, place)| (label.to_lowercase().replace(' ', "_"), place.into()));
            println!(
                "{}",
                serde_json::Value::Object(
                    fields.chain([("message".into(), "running".into())]).collect()
                )
            );
        }
    })?)
}

fn start_logging(level: LevelFilter, format: LogFormat) {
    let own_only =
        Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("doorward", level);
    let log = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let log = match format {
        LogFormat::Text => log.boxed(),
        LogFormat::Json => log.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry().with(log).with(own_only).init();
}

/// Where a newcomer finds things.
fn places(
    address: SocketAddr,
    core: &CoreConfig,
    serve: &ServeConfig,
) -> Vec<(&'static str, String)> {
    let base = &serve.http.base_url;
    let data = match &core.store.location {
        Location::Sqlite(path) => format!("SQLite in {}", path.display()),
        Location::Postgres(_) => "PostgreSQL".into(),
    };
    let mail = match &serve.delivery {
        Delivery::Files(folder) => format!(".eml files in {}", folder.display()),
        Delivery::Smtp(smtp) => format!("SMTP through {}:{}", smtp.server, smtp.port),
    };
    let places = [
        Some(("Listening", format!("http://{address}"))),
        Some(("API docs", format!("{base}/docs"))),
        serve.http.console.then(|| ("Console", format!("{base}/console"))),
        Some(("Data", data)),
        Some(("Mail", mail)),
    ];
    places.into_iter().flatten().collect()
}
