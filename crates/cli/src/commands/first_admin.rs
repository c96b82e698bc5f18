//! What a starting server does about having no admin.

use std::io::{self, IsTerminal};

use anyhow::{Context, Result};
use doorward_domain::Doorward;
use doorward_domain::accounts::Email;
use doorward_domain::internal::FirstAdmin;
use doorward_domain::passwords::Password;
use secrecy::{ExposeSecret, SecretString};

/// Makes the admin that `ADMIN_EMAIL` and `ADMIN_PASSWORD` describe, if the database is new.
pub(super) fn seed(doorward: &Doorward, email: Email, password: &SecretString) -> Result<()> {
    let seeded = doorward
        .first_admin()
        .seed(email, || parse(password))
        .context("cannot make the admin from ADMIN_EMAIL and ADMIN_PASSWORD")?;
    match seeded {
        Some(admin) => tracing::info!(email = admin.label(), "made the first admin"),
        None => tracing::info!(
            "ADMIN_EMAIL and ADMIN_PASSWORD are ignored, since this database has had accounts"
        ),
    }
    Ok(())
}

pub(super) fn parse(password: &SecretString) -> doorward_domain::Result<Password> {
    Ok(Password::parse(password.expose_secret()).map_err(|problem| problem.at("password"))?)
}

/// How to get an admin, if there is none. Whoever reads the link can become one, so it goes to a
/// terminal alone, and never into a log.
pub(super) fn advice(doorward: &Doorward, base_url: &str) -> Result<Option<String>> {
    let first_admin = doorward.first_admin();
    if !first_admin.is_missing()? {
        return Ok(None);
    }
    if io::stdout().is_terminal() {
        let minutes = FirstAdmin::LINK_LIFETIME.num_minutes();
        let code = first_admin.offer_link()?;
        return Ok(Some(format!(
            "{base_url}/setup?code={} (works once, for {minutes} minutes)",
            code.expose()
        )));
    }
    // Cargo sets this for the programs that it runs.
    let tool =
        if std::env::var_os("CARGO_MANIFEST_DIR").is_some() { "cargo xtask" } else { "doorward" };
    Ok(Some(format!("{tool} seed-admin --email you@example.com")))
}
