//! Sealing entries into a keyed hash chain.
//!
//! An entry's own MAC shows an edit or a forgery. The chain shows a removal: each seal is a MAC over
//! the previous seal and the entry. Sealing happens a moment after writing, in the background, so
//! that writers do not queue for the head of the chain.
//!
//! Someone could remove an entry, strip the later seals, and let the server seal the rest anew. So
//! each entry's MAC also covers the head that it saw, through which the chain must still pass.

use std::fmt;
use std::str::FromStr;

use super::AuditEntry;
use crate::secrets::{Mac, MacCheck};
use crate::storage::{Lock, Stored};
use crate::{Doorward, Problem, Result};

pub(super) const BATCH: u32 = 500;

/// A place in the chain, whose seal vouches for every entry up to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ChainHead {
    /// Counted from 1, without gaps.
    pub position: i64,
    pub seal: Mac,
}

/// Where the chain starts once retention has removed its oldest entries. The proof keeps anyone
/// without the key from passing off a deletion as retention.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Anchor {
    pub at: ChainHead,
    pub proof: Mac,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ChainState {
    pub anchor: Anchor,
    pub head: ChainHead,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SealedEntry {
    pub entry: AuditEntry,
    pub at: ChainHead,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ChainStore {
    /// In a new database, anchor and head are at position 0 with empty MACs.
    fn state(&self) -> Stored<ChainState>;
    /// Entries without a seal whose sequence is `from` or more, in that order.
    fn unsealed(&self, from: i64, limit: u32) -> Stored<Vec<AuditEntry>>;
    /// Entries whose position is `from` or more, in that order.
    fn sealed(&self, from: i64, limit: u32) -> Stored<Vec<SealedEntry>>;
    /// Saves the seals, and makes the last one the head.
    fn seal(&self, entries: &[SealedEntry]) -> Stored<()>;
    /// Deletes `entries`, the oldest of the chain, and saves the anchor that replaces them.
    fn trim(&self, entries: &[SealedEntry], anchor: &Anchor) -> Stored<()>;
}

impl ChainHead {
    /// What the seal after this one covers. Stored logs depend on this encoding.
    pub(super) fn next_link(&self, entry: &AuditEntry) -> Vec<u8> {
        format!("audit-seal/1 {self} {} {}", entry.sequence, entry.mac).into_bytes()
    }

    pub(super) fn anchor_bytes(&self) -> Vec<u8> {
        format!("audit-anchor/1 {self}").into_bytes()
    }
}

impl fmt::Display for ChainHead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.position, self.seal)
    }
}

impl FromStr for ChainHead {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self, Problem> {
        let parse = || {
            let (position, seal) = text.trim().split_once(':')?;
            let position = position.parse().ok().filter(|position| *position >= 0)?;
            Some(Self { position, seal: Mac::from_stored(seal.into()) })
        };
        parse().ok_or(Problem::rule("expected a head as `audit verify` prints it: POSITION:SEAL"))
    }
}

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

    /// Removes a batch of entries that are past retention, and returns how many.
    ///
    /// It stops at the first sign of tampering: else an entry with a forged old date would be
    /// deleted here, and the new anchor would vouch for that.
    pub(crate) fn trim_audit_log(&self) -> Result<usize> {
        let Some(retention) = self.policy.audit_retention else { return Ok(0) };
        let cutoff = self.now() - retention;
        self.write(|tx| {
            tx.upkeep().lock(&Lock::AuditChain)?;
            let anchor = tx.chain().state()?.anchor;
            if self.check_anchor(&anchor) != MacCheck::Valid {
                return Ok(0);
            }
            let mut at = anchor.at;
            let mut expired = tx.chain().sealed(at.position + 1, BATCH)?;
            let mut count = 0;
            for sealed in &expired {
                if sealed.entry.at >= cutoff || self.check_link(&at, sealed).is_err() {
                    break;
                }
                (at, count) = (sealed.at.clone(), count + 1);
            }
            expired.truncate(count);
            if count > 0 {
                let proof = self.ports.vault.mac(&at.anchor_bytes());
                tx.chain().trim(&expired, &Anchor { at, proof })?;
            }
            Ok(count)
        })
    }
}
