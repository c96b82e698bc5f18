//! Plugs the adapters into the domain's ports.

mod checkup;
mod config;
mod domain;
mod importer;
mod mail;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use chrono::{SubsecRound, Utc};
use doorward_domain::internal::EntryPolicy;
use doorward_domain::rate_limits::{RateCounter, RateLimiter};
use doorward_domain::{Clock, Doorward, Fault, Result, Timestamp};
use doorward_limits::{MemoryCounter, RedisCounter};
use doorward_store::{Location, Store};
use doorward_web::{App, Placement, deadline};

#[doc(hidden)]
pub use self::checkup::{Examination, database_findings, placeholder_secret};
pub use self::config::{CoreConfig, Delivery, ServeConfig};
#[doc(hidden)]
pub use self::config::{Extras, Network};
use self::domain::Remotes;
use crate::Server;
use crate::background::Background;
use crate::notices::Courier;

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
    config: CoreConfig,
    remotes: Remotes,
}

impl Core {
    pub fn open(config: &CoreConfig, clock: Arc<dyn Clock>) -> Result<Self, Fault> {
        Self::open_with(config, EntryPolicy::default(), &Network::default(), clock)
    }

    #[doc(hidden)]
    pub fn open_with(
        config: &CoreConfig,
        entry: EntryPolicy,
        network: &Network,
        clock: Arc<dyn Clock>,
    ) -> Result<Self, Fault> {
        let store = Arc::new(Store::open(&config.store)?);
        let remotes = Remotes::new(network, &clock);
        let doorward = Arc::new(domain::on(&store, config, entry, &remotes, &clock)?);
        Ok(Self { doorward, store, clock, config: config.clone(), remotes })
    }

    /// Starts the background work, and returns the server ready to run.
    pub fn into_server(self, config: ServeConfig, listener: TcpListener) -> Result<Server> {
        self.into_server_with(config, Extras::default(), listener)
    }

    #[doc(hidden)]
    pub fn into_server_with(
        self,
        config: ServeConfig,
        extras: Extras,
        listener: TcpListener,
    ) -> Result<Server> {
        self.doorward.start()?;
        self.store.start_serving(deadline::of_this_thread);
        let memory = MemoryCounter::new(config.rate_counters);
        let (counter, redis): (Arc<dyn RateCounter>, _) = match &config.redis_url {
            Some(url) => {
                let redis = Arc::new(RedisCounter::new(url, memory)?);
                (redis.clone(), Some(redis))
            }
            None => (Arc::new(memory), None),
        };
        let placement = placement(&self.config, redis.is_none());
        let examination = Arc::new(Examination::new(
            self.config,
            config.clone(),
            extras.clone(),
            self.clock.clone(),
        ));
        let app = App::new(
            self.doorward,
            RateLimiter::new(counter, self.clock),
            examination.clone(),
            Arc::new(importer::FileImporter),
            config.http.clone().listening_at(
                listener.local_addr().map_err(Fault::new)?,
                extras.client_registration,
                extras.passkey_domain.as_deref(),
            ),
            placement,
        )?;

        if let Some(service) = self.remotes.breaches {
            let unchecked = app.metrics.unchecked_passwords()?;
            service.watch(move || unchecked.inc());
        }
        let courier = Courier::new(&app, self.remotes.client);
        let background = Background::start(&app, mail::post(&app, &config, &extras)?, courier)?;
        if let Some(redis) = redis {
            let up = app.metrics.redis_up()?;
            background.every("redis", Duration::from_millis(500), move || {
                redis.probe();
                up.set(redis.is_up().into());
                Ok(())
            })?;
        }
        examination.log_at_start();
        Ok(Server::new(app, background, listener))
    }
}

fn placement(config: &CoreConfig, counters_are_local: bool) -> Placement {
    let is_sqlite = matches!(config.store.location, Location::Sqlite(_));
    Placement {
        credentials_are_local: is_sqlite,
        one_writer: is_sqlite,
        counters_are_local,
        hash_concurrency: config.hash_concurrency.get(),
        // Past the store's own limit, so that its more exact error usually comes first.
        deadline: config.store.timeout + Duration::from_secs(2),
    }
}
