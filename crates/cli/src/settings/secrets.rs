//! The server's secret keys, given or generated.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use doorward_crypto::{SecretKeys, SystemRandom};
use doorward_domain::secrets::Random;
use doorward_store::Location;
use secrecy::{ExposeSecret, SecretString};

use super::core::create_private_folder;
use super::{Settings, files};
use crate::output::PrivateFile;

const SECRET_FILE: &str = "secret.key";
const MIN_SECRET_LENGTH: usize = 32;
/// Too long to turn up in a random key.
const PLACEHOLDER_WORDS: [&str; 9] = [
    "changeme",
    "changethis",
    "changeinproduction",
    "generatewith",
    "placeholder",
    "replaceme",
    "replacethis",
    "yoursecret",
    "yoursupersecret",
];

impl Settings {
    pub(super) fn secrets(&self, location: &Location) -> Result<SecretKeys> {
        let previous = self.list(
            "PREVIOUS_SECRET_KEYS",
            "keys of 32 characters or more, with commas between",
            long_enough,
        );
        // A key may itself hold a comma, so the whole value is tried as one key too.
        let whole = self
            .text("PREVIOUS_SECRET_KEYS")
            .filter(|text| text.contains(','))
            .and_then(long_enough);
        let mut previous = if whole.is_some() { previous.unwrap_or_default() } else { previous? }
            .unwrap_or_default();
        previous.extend(whole);
        let current = match (
            self.get("SECRET_KEY", "32 characters or more", long_enough)?,
            location,
        ) {
            (Some(secret), _) => secret,
            (None, Location::Sqlite(_)) => self.stored_or_new_secret()?,
            (None, Location::Postgres(_)) => {
                bail!(
                    "SECRET_KEY is required with PostgreSQL, the same on every instance; make one with `openssl rand -hex 32`"
                )
            }
        };
        Ok(SecretKeys { current, previous, legacy: self.secret("LEGACY_SECRET_KEY") })
    }

    pub(crate) fn has_secret(&self) -> bool {
        self.secret_file().is_none_or(|path| path.exists())
    }

    /// The file that holds the secret, or will, unless the secret is a setting.
    pub(super) fn secret_file(&self) -> Option<PathBuf> {
        self.text("SECRET_KEY").is_none().then(|| self.data_dir().join(SECRET_FILE))
    }

    /// Whether the key was left as some example file had it.
    pub(crate) fn secret_is_placeholder(&self) -> bool {
        let key = self.text("SECRET_KEY").unwrap_or_default().to_lowercase();
        let letters = key.replace(|c: char| !c.is_alphanumeric(), "");
        PLACEHOLDER_WORDS.iter().any(|words| letters.contains(words))
    }

    /// Stores a generated secret. Another process may have stored its own, which then counts.
    pub(super) fn keep_secret(&self, secret: SecretString) -> Result<SecretString> {
        let Some(path) = self.secret_file() else { return Ok(secret) };
        if !path.exists() {
            create_private_folder(&self.data_dir())?;
            let file = PrivateFile::new(&path)?;
            writeln!(file.writer()?.into_inner()?, "{}", secret.expose_secret())?;
            file.finish_unless_present()?;
        }
        self.stored_or_new_secret()
    }

    fn stored_or_new_secret(&self) -> Result<SecretString> {
        let Some(path) = self.secret_file().filter(|path| path.exists()) else {
            let mut random = [0; 32];
            SystemRandom.fill(&mut random)?;
            return Ok(hex::encode(random).into());
        };
        long_enough(&files::read_secret(&path)?).with_context(|| {
            format!("the SECRET_KEY in {} has fewer than 32 characters", path.display())
        })
    }
}

fn long_enough(secret: &str) -> Option<SecretString> {
    (secret.chars().count() >= MIN_SECRET_LENGTH).then(|| secret.into())
}
