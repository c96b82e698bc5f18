//! Plugs the adapters into the domain's ports.

use std::net::TcpListener;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use chrono::{SubsecRound, Utc};
use doorward_crypto::{
    Argon2Costs, Argon2Hasher, JwtCodec, KeyedVault, Rfc6238, SecretKeys, SystemRandom,
};
use doorward_domain::internal::EntryPolicy;
use doorward_domain::rate_limits::{RateCounter, RateLimiter};
use doorward_domain::{Clock, Doorward, Fault, Policy, Ports, Result, Timestamp};
use doorward_limits::{MemoryCounter, RedisCounter};
use doorward_mail::{FileMailer, Letterhead, Links, SmtpMailer, SmtpOptions};
use doorward_store::{Location, Store, StoreOptions};
use doorward_web::{App, Placement};
use secrecy::SecretString;

use crate::background::Background;
use crate::outbox::Post;
use crate::{HttpConfig, Server};

/// What every command needs.
#[derive(Debug, Clone)]
pub struct CoreConfig {
    pub store: StoreOptions,
    pub secrets: SecretKeys,
    pub argon2: Argon2Costs,
    pub hash_concurrency: NonZeroUsize,
    pub policy: Policy,
}

/// What only the server needs.
#[derive(Debug, Clone)]
pub struct ServeConfig {
    pub http: HttpConfig,
    pub letterhead: Letterhead,
    pub delivery: Delivery,
    pub redis_url: Option<SecretString>,
    pub rate_counters: NonZeroUsize,
}

#[derive(Debug, Clone)]
pub enum Delivery {
    Smtp(SmtpOptions),
    Files(PathBuf),
}

pub struct SystemClock;

impl Clock for SystemClock {
    #[expect(clippy::disallowed_methods, reason = "this is the Clock port's adapter")]
    fn now(&self) -> Timestamp {
        Utc::now().trunc_subsecs(6)
    }
}

/// The domain on its real adapters, with the database migrated.
pub struct Core {
    pub doorward: Arc<Doorward>,
    pub store: Arc<Store>,
    clock: Arc<dyn Clock>,
    placement: Placement,
}

impl Core {
    pub fn open(config: &CoreConfig, clock: Arc<dyn Clock>) -> Result<Self, Fault> {
        Self::open_with(config, EntryPolicy::default(), clock)
    }

    #[doc(hidden)]
    pub fn open_with(
        config: &CoreConfig,
        entry: EntryPolicy,
        clock: Arc<dyn Clock>,
    ) -> Result<Self, Fault> {
        let store = Arc::new(Store::open(&config.store)?);
        let ports = Ports {
            database: store.clone(),
            credentials: store.clone(),
            hasher: Arc::new(Argon2Hasher::new(config.argon2, config.hash_concurrency)?),
            tokens: Arc::new(JwtCodec::new(&config.secrets)?),
            vault: Arc::new(KeyedVault::new(&config.secrets)?),
            totp: Arc::new(Rfc6238),
            random: Arc::new(SystemRandom),
            clock: clock.clone(),
        };
        let is_sqlite = matches!(config.store.location, Location::Sqlite(_));
        let placement = Placement {
            credentials_are_local: is_sqlite,
            one_writer: is_sqlite,
            counters_are_local: true,
            hash_concurrency: config.hash_concurrency.get(),
            // Past the store's own limit, so that its more exact error usually comes first.
            deadline: config.store.timeout + Duration::from_secs(2),
        };
        let doorward = Doorward::new(ports, config.policy.clone())
            .with_proven_credentials(store.clone())
            .with_entry_policy(entry);
        Ok(Self { doorward: Arc::new(doorward), store, clock, placement })
    }

    /// Starts the background work, and returns the server ready to run.
    pub fn into_server(self, config: ServeConfig, listener: TcpListener) -> Result<Server> {
        self.doorward.start()?;
        let links = Links {
            invitation_url: format!("{}/invitation", config.http.base_url),
            lifetimes: self.doorward.entry_policy().lifetimes(),
        };
        let mailer: Arc<dyn Post> = match config.delivery {
            Delivery::Smtp(options) => {
                Arc::new(SmtpMailer::new(config.letterhead, &options)?.with_links(links))
            }
            Delivery::Files(folder) => {
                Arc::new(FileMailer::new(config.letterhead, folder).with_links(links))
            }
        };
        let memory = MemoryCounter::new(config.rate_counters);
        let (counter, redis): (Arc<dyn RateCounter>, _) = match &config.redis_url {
            Some(url) => {
                let redis = Arc::new(RedisCounter::new(url, memory)?);
                (redis.clone(), Some(redis))
            }
            None => (Arc::new(memory), None),
        };
        let placement = Placement { counters_are_local: redis.is_none(), ..self.placement };
        let app = App::new(
            self.doorward,
            RateLimiter::new(counter, self.clock),
            config.http.listening_at(listener.local_addr().map_err(Fault::new)?),
            placement,
        )?;

        let background = Background::start(&app, mailer)?;
        if let Some(redis) = redis {
            let up = app.metrics.redis_up()?;
            background.every("redis", Duration::from_millis(500), move || {
                redis.probe();
                up.set(redis.is_up().into());
                Ok(())
            })?;
        }
        Ok(Server::new(app, background, listener))
    }
}
