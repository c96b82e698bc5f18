//! Keys that are still stored under the digest that their old server gave them.

use crate::model::Result;
use crate::model::access::{Found, Lookup, Proven};
use crate::model::secrets::Digest;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::digest_of;

/// One that has just been used, which is the only time at which its native digest is known.
pub struct LegacyKey {
    legacy: Digest,
    native: Digest,
}

impl LegacyKey {
    /// For a key that was not found under its native digest.
    pub(super) fn find(doorward: &Doorward, key: &str) -> Result<(Proven, Option<Self>)> {
        let Some(legacy) = doorward.ports.vault.legacy_digest(key.as_bytes()) else {
            return Ok((Found::Nothing.into(), None));
        };
        let native = digest_of(doorward, key);
        // The native digest is tried again, since a parallel request may have just moved the key.
        let lookups = [Lookup::Key(legacy.clone()), Lookup::Key(native.clone())];
        let mut answers = doorward.credentials.find_proven(&lookups, &[])?.credentials.into_iter();
        Ok(match answers.next() {
            Some(answer @ Proven { found: Found::Holder(_), .. }) => {
                (answer, Some(Self { legacy, native }))
            }
            _ => (answers.next().unwrap_or(Found::Nothing.into()), None),
        })
    }

    /// Moves it to the native digest, so that it no longer needs the old server's secret.
    pub fn adopt(&self, doorward: &Doorward) -> Result<()> {
        doorward.write(|tx| Ok(tx.keys().replace_digest(&self.legacy, &self.native)?))
    }
}
