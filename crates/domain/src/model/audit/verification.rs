//! What a check of the log can find.

use super::ChainHead;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Intact {
    pub sealed: u64,
    pub unsealed: u64,
    /// Keep this elsewhere: only it can show later that the newest entries were cut off.
    pub head: ChainHead,
}

/// The first thing found wrong. Entries are named by id and place in the chain.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Tampering {
    #[error("entry {0} was edited or inserted: its MAC does not match")]
    Forged(Named),
    #[error("entry {0} was inserted, moved or resealed: it does not follow from the one before")]
    Misplaced(Named),
    #[error("the entry at position {position} was removed{}", follower(.before))]
    Removed { position: i64, before: Option<Named> },
    #[error(
        "entry {0} saw a chain that is no longer there: an entry at or before position {1} was removed"
    )]
    Rewritten(Named, i64),
    #[error("the start of the chain was moved without the key: entries before it were removed")]
    FalseAnchor,
    #[error(
        "the chain does not pass through the given head at position {0}: it was cut or rewritten"
    )]
    HeadMissing(i64),
    #[error(
        "the given head at position {0} is older than the retention period, and cannot be checked"
    )]
    HeadExpired(i64),
    #[error("entry {0} is forged, or its key is missing from PREVIOUS_SECRET_KEYS")]
    UnknownKey(Named),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{id} ({})", .position.map_or("not yet sealed".into(), |at| format!("position {at}")))]
pub struct Named {
    pub id: String,
    pub position: Option<i64>,
}

fn follower(entry: &Option<Named>) -> String {
    entry.as_ref().map(|entry| format!(", before entry {entry}")).unwrap_or_default()
}

/// Tampering that leaves every MAC right, and still changes what a reader of the log is shown.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Misfiling {
    #[error("entry {0} was edited: one of its values has another type, which hides it from lists")]
    Retyped(Named),
    #[error("the counts of entries were edited: they do not match the entries")]
    Miscounted,
    #[error("an index of the log does not match the entries")]
    Misindexed,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error(transparent)]
    Tampering(Tampering),
    #[error(transparent)]
    Misfiling(Misfiling),
}
