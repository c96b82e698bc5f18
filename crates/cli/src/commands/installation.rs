use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use doorward_domain::Clock;
use doorward_server::wiring::{Core, placeholder_secret};
use doorward_store::{Location, StoreOptions};

use crate::settings::Settings;

/// Nobody is waiting for a command as they do for a request, so it waits longer for a busy database.
const PATIENCE: Duration = Duration::from_secs(30);

/// The database and settings that a command works on.
pub(super) struct Installation {
    pub(super) settings: Settings,
    pub(super) clock: Arc<dyn Clock>,
}

impl Installation {
    /// Creates the database if there is none.
    pub(super) fn open(&self) -> Result<Core> {
        let core = self.open_without_key_check()?;
        self.check_secret_key(&core)?;
        Ok(core)
    }

    /// Ties a new database to the key, unless that is a placeholder.
    pub(super) fn check_secret_key(&self, core: &Core) -> Result<()> {
        if self.settings.secret_is_placeholder() {
            let is_new = core.doorward.checkup().is_unused()?;
            ensure!(!is_new, "{}", placeholder_secret(is_new));
            eprintln!("warning: {}", placeholder_secret(is_new));
        }
        Ok(core.doorward.check_secret_key()?)
    }

    /// For a command that would wrongly succeed on a new, empty database.
    pub(super) fn open_existing(&self) -> Result<Core> {
        self.existing_store()?;
        self.open()
    }

    pub(super) fn open_without_key_check(&self) -> Result<Core> {
        let entry = self.settings.entry_policy()?;
        let mut config = self.settings.prepare_core()?;
        config.store.timeout = config.store.timeout.max(PATIENCE);
        Ok(Core::open_with(&config, entry, &self.settings.network()?, self.clock.clone())?)
    }

    pub(super) fn existing_store(&self) -> Result<StoreOptions> {
        let store = self.settings.store()?;
        if let Location::Sqlite(path) = &store.location {
            ensure!(
                path.exists(),
                "there is no database at {}; check DATA_DIR and DATABASE_URL",
                path.display()
            );
        }
        Ok(store)
    }
}
