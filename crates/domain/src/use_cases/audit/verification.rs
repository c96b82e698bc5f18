//! Checking the log from its anchor to its last entry.

use std::str::FromStr;

use super::BATCH;
use crate::model::Result;
use crate::model::audit::{
    Anchor, AuditEntry, ChainHead, ChainState, Damage, Intact, Named, SealedEntry, Tampering,
};
use crate::model::secrets::MacCheck;
use crate::ports::secrets::Vault;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

/// What a check found. The error around it is the store's, which kept the check from finishing.
type Finding<T = ()> = Result<T, Tampering>;

impl Doorward {
    /// [`Doorward::verify_audit_log`], which can also say what is wrong with the filing.
    #[doc(hidden)]
    pub fn inspect_audit_log(&self, earlier: Option<&ChainHead>) -> Result<Result<Intact, Damage>> {
        self.read(|db| {
            let intact = match walk_chain(db, &*self.ports.vault, earlier)? {
                Ok(intact) => intact,
                Err(tampering) => return Ok(Err(Damage::Tampering(tampering))),
            };
            let misfiling = db.filing().map_or(Ok(None), |store| store.first_misfiling())?;
            Ok(misfiling.map_or(Ok(intact), |misfiling| Err(Damage::Misfiling(misfiling))))
        })
    }
}

fn walk_chain(
    db: &dyn Records,
    vault: &dyn Vault,
    earlier: Option<&ChainHead>,
) -> Result<Finding<Intact>> {
    loop {
        let state = db.chain().state()?;
        let mut walk = Walk { db, vault, start: state.anchor.at.clone(), confirmed: None };
        let finding = walk.whole_log(&state, earlier)?;
        // Retention that ran during the walk looks like a removal.
        if finding.is_ok() || db.chain().state()?.anchor == state.anchor {
            return Ok(finding);
        }
    }
}

/// One pass over the log.
struct Walk<'a> {
    db: &'a dyn Records,
    vault: &'a dyn Vault,
    start: ChainHead,
    /// The last witness that was looked up. Neighbouring entries mostly saw the same head.
    confirmed: Option<ChainHead>,
}

impl Walk<'_> {
    fn whole_log(
        &mut self,
        state: &ChainState,
        earlier: Option<&ChainHead>,
    ) -> Result<Finding<Intact>> {
        // The unsealed entries come first: one sealed meanwhile is then seen twice, not never.
        let unsealed = self.unsealed_entries()?;
        if !is_true_anchor(self.vault, &state.anchor) {
            return Ok(Err(Tampering::FalseAnchor));
        }
        let mut head = self.start.clone();
        let mut unmet = earlier.filter(|earlier| **earlier != head);
        // From the very first row, so that one slipped in before the anchor shows too.
        let mut batch = self.db.chain().sealed(i64::MIN, BATCH)?;
        while !batch.is_empty() {
            for sealed in batch {
                let witnessed = self.check_witness(&sealed.entry, Some(sealed.at.position))?;
                if let Err(tampering) = check_link(self.vault, &head, &sealed).and(witnessed) {
                    return Ok(Err(tampering));
                }
                head = sealed.at;
                unmet = unmet.filter(|earlier| **earlier != head);
            }
            batch = self.db.chain().sealed(head.position + 1, BATCH)?;
        }
        if head.position < state.head.position {
            return Ok(Err(Tampering::Removed { position: head.position + 1, before: None }));
        }
        Ok(unsealed.and_then(|unsealed| match unmet {
            Some(old) if old.position < self.start.position => {
                Err(Tampering::HeadExpired(old.position))
            }
            Some(lost) => Err(Tampering::HeadMissing(lost.position)),
            None => {
                Ok(Intact { sealed: head.position.abs_diff(self.start.position), unsealed, head })
            }
        }))
    }

    /// Checks and counts them.
    fn unsealed_entries(&mut self) -> Result<Finding<u64>> {
        let mut count = 0;
        let mut next = Some(i64::MIN);
        while let Some(first) = next {
            let batch = self.db.chain().unsealed(first, BATCH)?;
            for entry in &batch {
                let witnessed = self.check_witness(entry, None)?;
                if let Err(tampering) = check_mac(self.vault, entry, None).and(witnessed) {
                    return Ok(Err(tampering));
                }
                count += 1;
            }
            next = batch.last().and_then(|last| last.sequence.checked_add(1));
        }
        Ok(Ok(count))
    }

    /// Checks that the chain still passes through the head that `entry` saw.
    fn check_witness(&mut self, entry: &AuditEntry, position: Option<i64>) -> Result<Finding> {
        // One that does not parse was edited, which the entry's MAC shows.
        let Some(Ok(seen)) = entry.witness.as_deref().map(ChainHead::from_str) else {
            return Ok(Ok(()));
        };
        let is_trimmed = seen.position < self.start.position || seen == self.start;
        if is_trimmed || self.confirmed.as_ref() == Some(&seen) {
            return Ok(Ok(()));
        }
        if self.db.chain().sealed(seen.position, 1)?.first().is_none_or(|there| there.at != seen) {
            let named = Named { id: entry.id.clone(), position };
            return Ok(Err(Tampering::Rewritten(named, seen.position)));
        }
        self.confirmed = Some(seen);
        Ok(Ok(()))
    }
}

/// A chain that was never trimmed starts at 0, and needs no proof of that.
pub(crate) fn is_true_anchor(vault: &dyn Vault, anchor: &Anchor) -> bool {
    anchor.at.position == 0
        || vault.check_mac(&anchor.at.anchor_bytes(), &anchor.proof) == MacCheck::Valid
}

pub(crate) fn check_link(vault: &dyn Vault, previous: &ChainHead, next: &SealedEntry) -> Finding {
    let SealedEntry { entry, at } = next;
    let named = || Named { id: entry.id.clone(), position: Some(at.position) };
    let expected = previous.position + 1;
    check_mac(vault, entry, Some(at.position))?;
    if at.position > expected {
        return Err(Tampering::Removed { position: expected, before: Some(named()) });
    }
    match vault.check_mac(&previous.next_link(entry), &at.seal) {
        MacCheck::Valid if at.position == expected => Ok(()),
        MacCheck::Valid | MacCheck::Invalid => Err(Tampering::Misplaced(named())),
        MacCheck::UnknownKey => Err(Tampering::UnknownKey(named())),
    }
}

fn check_mac(vault: &dyn Vault, entry: &AuditEntry, position: Option<i64>) -> Finding {
    let named = || Named { id: entry.id.clone(), position };
    match vault.check_mac(&entry.signed_bytes(), &entry.mac) {
        MacCheck::Valid => Ok(()),
        MacCheck::Invalid => Err(Tampering::Forged(named())),
        MacCheck::UnknownKey => Err(Tampering::UnknownKey(named())),
    }
}
