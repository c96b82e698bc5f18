//! Work that no caller asks for.

use std::sync::atomic::Ordering;

use crate::model::Result;
use crate::model::accounts::{AccountId, AccountRef};
use crate::use_cases::Doorward;
use crate::use_cases::accounts::timed_bans::lift_ended_bans;
use crate::use_cases::audit::chain::trim_audit_log;
use crate::use_cases::secrets::{keep_secret, reencrypt_secrets};
use crate::use_cases::tokens::signing_keys::{ensure_signing_key, retire_signing_keys};

const PROBE: &str = "readiness-probe";
/// More than a request writes: one that fails for lack of space leaves room for a smaller one.
const PROBE_BYTES: usize = 256 * 1024;

impl Doorward {
    /// Checks that the server's secret fits the database, and loads the signing keys.
    pub fn start(&self) -> Result<()> {
        self.check_secret_key()?;
        reencrypt_secrets(self)?;
        ensure_signing_key(self)?;
        self.load_signing_keys()
    }

    /// Deletes what has expired, in batches, so that other writers get their turn in between.
    pub fn purge(&self) -> Result<()> {
        while self.write(|tx| Ok(tx.upkeep().purge_expired(self.now())?))? > 0 {}
        while trim_audit_log(self)? > 0 {}
        lift_ended_bans(self)?;
        self.provider_keys().delete_spent()?;
        retire_signing_keys(self)
    }

    /// Succeeds if this instance can serve. It writes only after some write has failed, as on a
    /// full disk or a read-only replica, and until one works again.
    pub fn check_ready(&self) -> Result<()> {
        self.check_database()?;
        if self.writes_in_doubt.load(Ordering::Relaxed) {
            self.write(|tx| keep_secret(self, tx, PROBE, None, &vec![0; PROBE_BYTES]))?;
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
