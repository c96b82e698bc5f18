//! Checking the log from its anchor to its last entry.

use super::chain::BATCH;
use super::{Anchor, AuditEntry, ChainHead, SealedEntry};
use crate::secrets::MacCheck;
use crate::storage::Records;
use crate::{Doorward, Result};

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

/// Checks the heads that entries saw against the chain as it is now.
struct Witnesses<'a> {
    db: &'a dyn Records,
    start: ChainHead,
    /// Neighbouring entries mostly saw the same head.
    confirmed: Option<ChainHead>,
}

impl Witnesses<'_> {
    fn check(
        &mut self,
        entry: &AuditEntry,
        position: Option<i64>,
    ) -> Result<Result<(), Tampering>> {
        // One that does not parse was edited, which the entry's MAC shows.
        let seen = entry.witness.as_ref().and_then(|text| text.parse::<ChainHead>().ok());
        let is_settled =
            |seen: &ChainHead| seen.position < self.start.position || *seen == self.start;
        let Some(seen) =
            seen.filter(|seen| !is_settled(seen) && self.confirmed.as_ref() != Some(seen))
        else {
            return Ok(Ok(()));
        };
        if self.db.chain().sealed(seen.position, 1)?.first().is_none_or(|there| there.at != seen) {
            return Ok(Err(Tampering::Rewritten(
                Named { id: entry.id.clone(), position },
                seen.position,
            )));
        }
        self.confirmed = Some(seen);
        Ok(Ok(()))
    }
}

impl Doorward {
    /// With `earlier`, a head from a previous run, also checks that the chain still passes through it.
    pub fn verify_audit_log(
        &self,
        earlier: Option<&ChainHead>,
    ) -> Result<Result<Intact, Tampering>> {
        loop {
            let (verdict, undisturbed) = self.read(|db| {
                let anchor = db.chain().state()?.anchor;
                let verdict = self.walk_chain(db, earlier)?;
                Ok((verdict, db.chain().state()?.anchor == anchor))
            })?;
            // Retention that ran during the walk looks like a removal.
            if verdict.is_ok() || undisturbed {
                return Ok(verdict);
            }
        }
    }

    fn walk_chain(
        &self,
        db: &dyn Records,
        earlier: Option<&ChainHead>,
    ) -> Result<Result<Intact, Tampering>> {
        // The tail comes first: an entry sealed meanwhile is then seen twice rather than never.
        let state = db.chain().state()?;
        let mut witnesses = Witnesses { db, start: state.anchor.at.clone(), confirmed: None };
        let (unsealed, forged_tail) = self.walk_tail(db, &mut witnesses)?;
        if self.check_anchor(&state.anchor) != MacCheck::Valid {
            return Ok(Err(Tampering::FalseAnchor));
        }
        let start = state.anchor.at.position;
        let mut head = state.anchor.at;
        let mut met_earlier = earlier.is_none_or(|earlier| *earlier == head);
        // From the very first row, so that one slipped in before the anchor shows too.
        let mut batch = db.chain().sealed(i64::MIN, BATCH)?;
        while !batch.is_empty() {
            for sealed in batch {
                let witnessed = witnesses.check(&sealed.entry, Some(sealed.at.position))?;
                if let Err(tampering) = self.check_link(&head, &sealed).and(witnessed) {
                    return Ok(Err(tampering));
                }
                head = sealed.at;
                met_earlier |= earlier == Some(&head);
            }
            batch = db.chain().sealed(head.position + 1, BATCH)?;
        }
        Ok(match (forged_tail, earlier.filter(|_| !met_earlier)) {
            _ if head.position < state.head.position => {
                Err(Tampering::Removed { position: head.position + 1, before: None })
            }
            (Some(tampering), _) => Err(tampering),
            (_, Some(old)) if old.position < start => Err(Tampering::HeadExpired(old.position)),
            (_, Some(lost)) => Err(Tampering::HeadMissing(lost.position)),
            _ => Ok(Intact { sealed: head.position.abs_diff(start), unsealed, head }),
        })
    }

    fn walk_tail(
        &self,
        db: &dyn Records,
        witnesses: &mut Witnesses,
    ) -> Result<(u64, Option<Tampering>)> {
        let (mut count, mut from) = (0, Some(i64::MIN));
        while let Some(first) = from {
            let batch = db.chain().unsealed(first, BATCH)?;
            for entry in &batch {
                if let Err(tampering) =
                    self.check_entry(entry, None).and(witnesses.check(entry, None)?)
                {
                    return Ok((count, Some(tampering)));
                }
                count += 1;
            }
            from = batch.last().and_then(|last| last.sequence.checked_add(1));
        }
        Ok((count, None))
    }

    pub(super) fn check_anchor(&self, anchor: &Anchor) -> MacCheck {
        match anchor.at.position {
            0 => MacCheck::Valid,
            _ => self.ports.vault.check_mac(&anchor.at.anchor_bytes(), &anchor.proof),
        }
    }

    pub(super) fn check_link(
        &self,
        previous: &ChainHead,
        next: &SealedEntry,
    ) -> Result<(), Tampering> {
        let SealedEntry { entry, at } = next;
        let named = || Named { id: entry.id.clone(), position: Some(at.position) };
        if at.position > previous.position + 1 && self.check_entry(entry, None).is_ok() {
            return Err(Tampering::Removed {
                position: previous.position + 1,
                before: Some(named()),
            });
        }
        self.check_entry(entry, Some(at.position))?;
        match self.ports.vault.check_mac(&previous.next_link(entry), &at.seal) {
            MacCheck::Valid if at.position == previous.position + 1 => Ok(()),
            MacCheck::UnknownKey => Err(Tampering::UnknownKey(named())),
            _ => Err(Tampering::Misplaced(named())),
        }
    }

    fn check_entry(&self, entry: &AuditEntry, position: Option<i64>) -> Result<(), Tampering> {
        let named = || Named { id: entry.id.clone(), position };
        match self.ports.vault.check_mac(&entry.signed_bytes(), &entry.mac) {
            MacCheck::Valid => Ok(()),
            MacCheck::Invalid => Err(Tampering::Forged(named())),
            MacCheck::UnknownKey => Err(Tampering::UnknownKey(named())),
        }
    }
}
