//! Saving when each session and key was last used.

use crate::model::Result;
use crate::model::access::CredentialId;
use crate::use_cases::Doorward;

/// Keeps each transaction short, so that requests which write are not held up.
const BATCH: usize = 500;

impl Doorward {
    /// Saves the uses noted since the last call.
    pub fn save_activity(&self) -> Result<()> {
        for batch in self.activity.take().chunks(BATCH) {
            let mut sessions = Vec::new();
            let mut keys = Vec::new();
            for (used, _) in batch {
                match used {
                    CredentialId::Session(id) => sessions.push(*id),
                    CredentialId::Key(id) => keys.push(*id),
                }
            }
            let at = batch.iter().map(|(_, at)| *at).max().unwrap_or_default();
            self.write(|tx| {
                tx.sessions().touch(&sessions, at)?;
                Ok(tx.keys().touch(&keys, at)?)
            })?;
        }
        Ok(())
    }
}
