//! Sealing new entries into the chain, and taking old ones off its start.

use super::BATCH;
use super::verification::{check_link, is_true_anchor};
use crate::model::Result;
use crate::model::audit::{Anchor, ChainHead, SealedEntry};
use crate::ports::storage::Lock;
use crate::use_cases::Doorward;

impl Doorward {
    /// Seals every entry that is waiting.
    pub fn seal_audit_log(&self) -> Result<()> {
        let mut waiting = !self.read(|db| Ok(db.chain().unsealed(i64::MIN, 1)?))?.is_empty();
        while waiting {
            waiting = self.write(|tx| {
                tx.upkeep().lock(&Lock::AuditChain)?;
                let mut head = tx.chain().state()?.head;
                let mut sealed = Vec::new();
                for entry in tx.chain().unsealed(i64::MIN, BATCH)? {
                    let seal = self.ports.vault.mac(&head.next_link(&entry));
                    head = ChainHead { position: head.position + 1, seal };
                    sealed.push(SealedEntry { entry, at: head.clone() });
                }
                tx.chain().seal(&sealed)?;
                Ok(sealed.len() == BATCH as usize)
            })?;
        }
        Ok(())
    }
}

/// Removes a batch of entries that are past retention, and returns how many.
///
/// It stops at the first sign of tampering: else an entry with a forged old date would be deleted
/// here, and the new anchor would vouch for that.
pub(crate) fn trim_audit_log(doorward: &Doorward) -> Result<usize> {
    let Some(retention) = doorward.policy.audit_retention else { return Ok(0) };
    let cutoff = doorward.now() - retention;
    let vault = &*doorward.ports.vault;
    doorward.write(|tx| {
        tx.upkeep().lock(&Lock::AuditChain)?;
        let anchor = tx.chain().state()?.anchor;
        if !is_true_anchor(vault, &anchor) {
            return Ok(0);
        }
        let mut at = anchor.at;
        let mut expired = Vec::new();
        for sealed in tx.chain().sealed(at.position + 1, BATCH)? {
            if sealed.entry.at >= cutoff || check_link(vault, &at, &sealed).is_err() {
                break;
            }
            at = sealed.at.clone();
            expired.push(sealed);
        }
        if !expired.is_empty() {
            let proof = vault.mac(&at.anchor_bytes());
            tx.chain().trim(&expired, &Anchor { at, proof })?;
        }
        Ok(expired.len())
    })
}
