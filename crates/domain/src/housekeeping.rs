//! Work that no caller asks for.

use std::sync::atomic::Ordering;

use crate::accounts::{AccountId, AccountRef};
use crate::{Doorward, Result};

const PROBE: &str = "readiness-probe";
/// More than a request writes: one that fails for lack of space leaves room for a smaller one.
const PROBE_BYTES: usize = 256 * 1024;

impl Doorward {
    /// Checks that the server's secret fits the database, and loads the signing keys.
    pub fn start(&self) -> Result<()> {
        self.check_secret_key()?;
        self.reencrypt_secrets()?;
        self.ensure_signing_key()?;
        self.load_signing_keys()
    }

    /// Deletes what has expired, in batches, so that other writers get their turn in between.
    pub fn purge(&self) -> Result<()> {
        while self.write(|tx| Ok(tx.upkeep().purge_expired(self.now())?))? > 0 {}
        while self.trim_audit_log()? > 0 {}
        self.retire_signing_keys()
    }

    /// Succeeds if this instance can serve. It writes only after some write has failed, as on a
    /// full disk or a read-only replica, and until one works again.
    pub fn check_ready(&self) -> Result<()> {
        self.check_database()?;
        if self.writes_in_doubt.load(Ordering::Relaxed) {
            self.write(|tx| self.keep_secret(tx, PROBE, None, &vec![0; PROBE_BYTES]))?;
            self.write(|tx| Ok(tx.secrets().delete(PROBE)?))?;
            self.writes_in_doubt.store(false, Ordering::Relaxed);
        }
        self.check_signing()
    }

    /// Succeeds if the accounts can be read.
    pub fn check_database(&self) -> Result<()> {
        self.read(|db| Ok(db.accounts().find(&AccountRef::Id(AccountId(0))).map(drop)?))
    }
}
