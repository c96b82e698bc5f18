//! The settings that every command reads.

use std::fs::DirBuilder;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use chrono::TimeDelta;
use doorward_crypto::Argon2Costs;
use doorward_domain::Policy;
use doorward_server::wiring::CoreConfig;
use doorward_store::{Location, StoreOptions};

use super::{Settings, conninfo};

/// Each concurrent hash holds 19 MiB, so a machine with many cores is not given one for each.
const MOST_DEFAULT_HASHES: NonZeroUsize = NonZeroUsize::new(4).unwrap();

impl Settings {
    pub(crate) fn data_dir(&self) -> PathBuf {
        self.text("DATA_DIR").unwrap_or("./data").into()
    }

    pub(crate) fn store(&self) -> Result<StoreOptions> {
        let location = self.get("DATABASE_URL", "postgres://… or sqlite:PATH", location)?;
        Ok(StoreOptions {
            location: location
                .unwrap_or_else(|| Location::Sqlite(self.data_dir().join("doorward.db"))),
            pool_size: self.number("DATABASE_POOL_SIZE", 2..=1000)?.unwrap_or(10),
            timeout: Duration::from_secs(
                self.number("DATABASE_TIMEOUT_SECONDS", 1..=600)?.unwrap_or(5),
            ),
        })
    }

    /// Makes the folder that a new SQLite database needs.
    pub(crate) fn prepare_store(&self) -> Result<StoreOptions> {
        let store = self.store()?;
        if let Location::Sqlite(path) = &store.location {
            create_private_folder(path.parent().unwrap_or(Path::new("")))?;
        }
        Ok(store)
    }

    /// Makes the database's folder and the secret if this is the first start.
    pub(crate) fn prepare_core(&self) -> Result<CoreConfig> {
        let mut core = self.core()?;
        self.prepare_store()?;
        core.secrets.current = self.keep_secret(core.secrets.current)?;
        Ok(core)
    }

    /// Writes nothing. A secret that it had to generate is kept nowhere.
    pub(crate) fn core(&self) -> Result<CoreConfig> {
        let default = Argon2Costs::default();
        let max = Argon2Costs::MAX;
        let argon2 = Argon2Costs {
            memory_kib: self
                .number("ARGON2_MEMORY_KIB", 128..=max.memory_kib)?
                .unwrap_or(default.memory_kib),
            iterations: self
                .number("ARGON2_ITERATIONS", 1..=max.iterations)?
                .unwrap_or(default.iterations),
            parallelism: self
                .number("ARGON2_PARALLELISM", 1..=max.parallelism)?
                .unwrap_or(default.parallelism),
        };
        let hash_concurrency =
            self.count("HASH_CONCURRENCY", 256)?.unwrap_or(cores().min(MOST_DEFAULT_HASHES));
        let policy = self.policy()?;
        let store = self.store()?;
        Ok(CoreConfig {
            secrets: self.secrets(&store.location)?,
            store,
            argon2,
            hash_concurrency,
            policy,
        })
    }

    pub(super) fn count(&self, name: &str, max: usize) -> Result<Option<NonZeroUsize>> {
        Ok(self.number(name, 1..=max)?.and_then(NonZeroUsize::new))
    }

    pub(super) fn policy(&self) -> Result<Policy> {
        let default = Policy::default();
        // They are part of every token, which has a size limit.
        let is_claim = |text: &str| {
            text.len() <= 120 && text.bytes().all(|b| b.is_ascii_graphic() && !b"\"\\".contains(&b))
        };
        let claim = |name| {
            self.get(name, "up to 120 ASCII characters, without spaces or quotes", |text| {
                is_claim(text).then(|| text.into())
            })
        };
        let retention = self.number("AUDIT_RETENTION_DAYS", 0..=36_500)?.filter(|days| *days > 0);
        Ok(Policy {
            title: self.line("API_TITLE")?.unwrap_or(default.title),
            require_verified_email: self
                .switch("REQUIRE_VERIFIED_EMAIL", default.require_verified_email)?,
            require_approval: self.switch("REQUIRE_APPROVAL", default.require_approval)?,
            reject_common_passwords: self
                .switch("REJECT_COMMON_PASSWORDS", default.reject_common_passwords)?,
            end_sessions_after_ban: self
                .switch("END_SESSIONS_AFTER_BAN", default.end_sessions_after_ban)?,
            expose_verification_token: self
                .switch("EXPOSE_VERIFICATION_TOKEN", default.expose_verification_token)?,
            access_token_lifetime: self
                .number("ACCESS_TOKEN_EXPIRE_MINUTES", 1..=1440)?
                .map(TimeDelta::minutes),
            public_key_tokens: self
                .one_of("JWT_ALGORITHM", &[("HS256", false), ("ES256", true)])?
                .unwrap_or(false),
            issuer: claim("JWT_ISSUER")?.unwrap_or(default.issuer),
            audience: claim("JWT_AUDIENCE")?.unwrap_or(default.audience),
            audit_retention: retention.map(TimeDelta::days),
        })
    }
}

pub(super) fn cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

pub(super) fn create_private_folder(path: &Path) -> Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder
        .recursive(true)
        .create(path)
        .with_context(|| format!("cannot create the folder {}; check DATA_DIR", path.display()))
}

/// Only `sqlite:` picks SQLite, so that a mistyped URL never becomes a file's name.
fn location(url: &str) -> Option<Location> {
    let url = url.trim();
    if url.starts_with("postgres://") || url.starts_with("postgresql://") {
        return Some(Location::Postgres(url.into()));
    }
    if let Some(url) = conninfo::as_url(url) {
        return Some(Location::Postgres(url.into()));
    }
    let path = url.strip_prefix("sqlite://").or(url.strip_prefix("sqlite:"))?;
    // SQLite would take these for a database that vanishes, or for a URI with options.
    (!path.is_empty()
        && !path.starts_with([':'])
        && !path.starts_with("file:")
        && !path.contains('?'))
    .then(|| Location::Sqlite(path.into()))
}
