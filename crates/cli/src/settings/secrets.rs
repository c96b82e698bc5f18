//! The server's secret keys, given or generated.

use std::io::Write;

use anyhow::{Context, Result, bail};
use doorward_crypto::{SecretKeys, SystemRandom};
use doorward_domain::secrets::Random;
use doorward_store::Location;
use secrecy::SecretString;

use super::core::create_private_folder;
use super::{Settings, files};
use crate::output::PrivateFile;

const SECRET_FILE: &str = "secret.key";
const MIN_SECRET_LENGTH: usize = 32;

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
            (None, Location::Sqlite(_)) => self.generated_secret()?,
            (None, Location::Postgres(_)) => {
                bail!(
                    "SECRET_KEY is required with PostgreSQL, the same on every instance; make one with `openssl rand -hex 32`"
                )
            }
        };
        Ok(SecretKeys { current, previous, legacy: self.secret("LEGACY_SECRET_KEY") })
    }

    pub(crate) fn has_secret(&self) -> bool {
        self.text("SECRET_KEY").is_some() || self.data_dir().join(SECRET_FILE).exists()
    }

    fn generated_secret(&self) -> Result<SecretString> {
        let path = self.data_dir().join(SECRET_FILE);
        if !path.exists() {
            create_private_folder(&self.data_dir())?;
            let mut random = [0; 32];
            SystemRandom.fill(&mut random)?;
            let file = PrivateFile::new(&path)?;
            writeln!(file.writer()?.into_inner()?, "{}", hex::encode(random))?;
            file.finish_unless_present()?;
        }
        long_enough(&files::read_secret(&path)?).with_context(|| {
            format!("the SECRET_KEY in {} has fewer than 32 characters", path.display())
        })
    }
}

fn long_enough(secret: &str) -> Option<SecretString> {
    (secret.chars().count() >= MIN_SECRET_LENGTH).then(|| secret.into())
}
