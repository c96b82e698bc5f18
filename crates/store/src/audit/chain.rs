use diesel::prelude::*;
use doorward_domain::audit::{Anchor, AuditEntry, ChainHead, ChainState, ChainStore, SealedEntry};
use doorward_domain::secrets::Mac;
use doorward_domain::storage::Stored;

use super::{EntryRow, tallies};
use crate::schema::{audit_chain, audit_log};
use crate::unit::Unit;

fn head(position: i64, seal: String) -> ChainHead {
    ChainHead { position, seal: Mac::from_stored(seal) }
}

impl ChainStore for Unit {
    fn state(&self) -> Stored<ChainState> {
        let (_, anchor_position, anchor_seal, proof, position, seal): (i32, _, _, _, _, _) =
            query!(self, |conn| audit_chain::table.first(conn))?;
        let anchor =
            Anchor { at: head(anchor_position, anchor_seal), proof: Mac::from_stored(proof) };
        Ok(ChainState { anchor, head: head(position, seal) })
    }

    fn unsealed(&self, from: i64, limit: u32) -> Stored<Vec<AuditEntry>> {
        let rows: Vec<(i64, EntryRow)> = query!(self, |conn| {
            (audit_log::table
                .filter(audit_log::position.is_null().and(audit_log::sequence.ge(from))))
            .order(audit_log::sequence)
            .limit(limit.into())
            .select((audit_log::sequence, EntryRow::as_select()))
            .load(conn)
        })?;
        Ok(rows.into_iter().map(|(sequence, row)| row.into_entry(sequence)).collect())
    }

    fn sealed(&self, from: i64, limit: u32) -> Stored<Vec<SealedEntry>> {
        let rows: Vec<(i64, Option<i64>, Option<String>, EntryRow)> = query!(self, |conn| {
            (audit_log::table.filter(audit_log::position.ge(from)))
                .order(audit_log::position)
                .limit(limit.into())
                .select((
                    audit_log::sequence,
                    audit_log::position,
                    audit_log::seal,
                    EntryRow::as_select(),
                ))
                .load(conn)
        })?;
        let sealed = rows.into_iter().map(|(sequence, position, seal, row)| SealedEntry {
            entry: row.into_entry(sequence),
            at: head(position.unwrap_or_default(), seal.unwrap_or_default()),
        });
        Ok(sealed.collect())
    }

    fn seal(&self, entries: &[SealedEntry]) -> Stored<()> {
        for SealedEntry { entry, at } in entries {
            let seal = (audit_log::position.eq(at.position), audit_log::seal.eq(at.seal.as_str()));
            query!(self, |conn| diesel::update(audit_log::table.find(entry.sequence))
                .set(seal)
                .execute(conn))?;
        }
        if let Some(SealedEntry { at, .. }) = entries.last() {
            let head = (
                audit_chain::head_position.eq(at.position),
                audit_chain::head_seal.eq(at.seal.as_str()),
            );
            query!(self, |conn| diesel::update(audit_chain::table).set(head).execute(conn))?;
        }
        tallies::adjust(self, entries, 1)
    }

    fn trim(&self, entries: &[SealedEntry], Anchor { at, proof }: &Anchor) -> Stored<()> {
        let sequences: Vec<i64> = entries.iter().map(|sealed| sealed.entry.sequence).collect();
        let anchor = (
            audit_chain::anchor_position.eq(at.position),
            audit_chain::anchor_seal.eq(at.seal.as_str()),
            audit_chain::anchor_proof.eq(proof.as_str()),
        );
        query!(self, |conn| {
            diesel::delete(audit_log::table.filter(audit_log::sequence.eq_any(&sequences)))
                .execute(conn)?;
            diesel::update(audit_chain::table).set(anchor).execute(conn)
        })?;
        tallies::adjust(self, entries, -1)
    }
}
