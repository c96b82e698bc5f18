//! The keyed hash chain into which entries are sealed.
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
use crate::model::Problem;
use crate::model::secrets::Mac;

/// A place in the chain, whose seal vouches for every entry up to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ChainHead {
    /// Counted from 1, without gaps.
    pub position: i64,
    pub seal: Mac,
}

impl ChainHead {
    /// What the seal after this one covers. Stored logs depend on this encoding.
    pub(crate) fn next_link(&self, entry: &AuditEntry) -> Vec<u8> {
        format!("audit-seal/1 {self} {} {}", entry.sequence, entry.mac).into_bytes()
    }

    pub(crate) fn anchor_bytes(&self) -> Vec<u8> {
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
