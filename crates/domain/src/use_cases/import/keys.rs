//! Taking in one API key.

use super::{Import, invalid};
use crate::model::Result;
use crate::model::accounts::AccountRef;
use crate::model::import::{Imported, ImportedKey};

impl Import<'_> {
    /// Notes that a row with this id was refused, so that its keys go to nobody.
    pub fn refuse_keys_of(&mut self, source_id: String) {
        self.refused_ids.insert(source_id);
    }

    /// Call after every account has been added.
    pub fn add_key(
        &mut self,
        ImportedKey { line, owner, mut key, digest }: ImportedKey,
    ) -> Result<()> {
        if self.refused_ids.contains(&owner) {
            return Err(invalid("user_id", format!("a row with the id {owner} was refused")));
        }
        let Some(owner) = self.tx.imports().by_source_id(self.run, &owner)? else {
            return Err(invalid(
                "user_id",
                format!("no account with the id {owner} was imported from the file"),
            ));
        };
        let fingerprint = self.doorward.ports.vault.digest(format!("key/{digest}").as_bytes());
        let same_id = self.tx.keys().find(key.id)?;
        match self.tx.imports().by_fingerprint(&fingerprint)? {
            Some(earlier) if earlier.run == self.run => {
                return Err(invalid("key", format!("line {} has the same key", earlier.line)));
            }
            None if same_id.as_ref().is_none_or(|same| same.owner != owner.account)
                && self.tx.accounts().find(&AccountRef::Id(owner.account))?.is_some() =>
            {
                if self.tx.imports().has_key(&digest)? {
                    return Err(invalid("key", "an account already has this key".into()));
                }
                if key.id.is_nil() || same_id.is_some() {
                    key.id = self.doorward.new_id()?;
                }
                key.owner = owner.account;
                self.tx.keys().insert(&key, &digest)?;
                self.counts.keys += 1;
            }
            _ => self.counts.unchanged += 1,
        }
        Ok(self.tx.imports().note(&Imported { fingerprint, line, source_id: None, ..owner })?)
    }
}
