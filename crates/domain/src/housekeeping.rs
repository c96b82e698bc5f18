//! Work that no caller asks for.

use crate::accounts::{AccountId, AccountRef};
use crate::{Doorward, Result};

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

    /// Succeeds if the accounts can be read.
    pub fn check_database(&self) -> Result<()> {
        self.read(|db| Ok(db.accounts().find(&AccountRef::Id(AccountId(0))).map(drop)?))
    }
}
