//! The audit chain. It is the one store whose reads see its writes, since sealing and trimming go on
//! until they find nothing left to do.

use std::hash::{DefaultHasher, Hasher};

use super::Scene;
use super::writes::Recorder;
use crate::Timestamp;
use crate::audit::{Anchor, AuditEntry, ChainHead, ChainState, SealedEntry};
use crate::mocks::{Mocks, NOW};
use crate::secrets::{Mac, MacCheck};

const KEY_NAME: &str = "key.";

/// A MAC that holds its message would double in length with each link.
fn short_mac(message: &[u8]) -> Mac {
    let mut hasher = DefaultHasher::new();
    hasher.write(message);
    Mac::from_stored(format!("{KEY_NAME}{:x}", hasher.finish()))
}

pub(super) fn shorten_macs(mocks: &mut Mocks) {
    mocks.vault.expect_mac().returning(short_mac);
    mocks.vault.expect_check_mac().returning(|message, mac| {
        if *mac == short_mac(message) {
            MacCheck::Valid
        } else if mac.as_str().starts_with(KEY_NAME) {
            MacCheck::Invalid
        } else {
            MacCheck::UnknownKey
        }
    });
}

/// Its methods do what an honest server does. To tamper, edit its fields.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Log {
    pub(crate) anchor: Anchor,
    pub(crate) head: ChainHead,
    pub(crate) sealed: Vec<SealedEntry>,
    pub(crate) unsealed: Vec<AuditEntry>,
    written: i64,
}

impl Default for Log {
    fn default() -> Self {
        let head = ChainHead { position: 0, seal: Mac::from_stored(String::new()) };
        let anchor = Anchor { at: head.clone(), proof: head.seal.clone() };
        Self { anchor, head, sealed: Vec::new(), unsealed: Vec::new(), written: 0 }
    }
}

impl Log {
    /// `count` entries, each sealed before the next was written.
    pub(crate) fn of(count: usize) -> Self {
        (0..count).fold(Self::default(), |log, _| log.write(1, NOW).seal())
    }

    /// Adds `count` unsealed entries. Their ids run on from `e1`.
    pub(crate) fn write(mut self, count: usize, at: Timestamp) -> Self {
        for _ in 0..count {
            self.written += 1;
            let mut entry = AuditEntry {
                sequence: self.written,
                id: format!("e{}", self.written),
                at,
                action: "login".into(),
                actor: None,
                subject: None,
                resource: "user".into(),
                resource_id: None,
                address: None,
                user_agent: None,
                details: "{}".into(),
                witness: (self.head.position > 0).then(|| self.head.to_string()),
                mac: Mac::from_stored(String::new()),
            };
            entry.mac = short_mac(&entry.signed_bytes());
            self.unsealed.push(entry);
        }
        self
    }

    /// The encoding is spelled out, here and for the anchor, since stored logs depend on it.
    pub(crate) fn seal(mut self) -> Self {
        for entry in self.unsealed.drain(..) {
            let ChainHead { position, seal } = &self.head;
            let link = format!("audit-seal/1 {position}:{seal} {} {}", entry.sequence, entry.mac);
            self.head = ChainHead { position: position + 1, seal: short_mac(link.as_bytes()) };
            self.sealed.push(SealedEntry { entry, at: self.head.clone() });
        }
        self
    }

    /// Removes the `count` oldest entries, as retention does.
    pub(crate) fn trim(mut self, count: usize) -> Self {
        let at = self.sealed.drain(..count).next_back().unwrap().at;
        let proof = short_mac(format!("audit-anchor/1 {}:{}", at.position, at.seal).as_bytes());
        Self { anchor: Anchor { at, proof }, ..self }
    }

    pub(crate) fn state(&self) -> ChainState {
        ChainState { anchor: self.anchor.clone(), head: self.head.clone() }
    }
}

pub(super) fn serve(scene: &mut Scene, recorder: &Recorder) {
    recorder.with_journal(|journal| journal.log = scene.log.clone());
    let store = &mut scene.mocks.db.chain;

    let own = recorder.clone();
    store.expect_state().returning(move || Ok(own.with_journal(|journal| journal.log.state())));
    let own = recorder.clone();
    store.expect_unsealed().returning(move |from, limit| {
        own.with_journal(|journal| {
            let entries = journal.log.unsealed.iter().filter(|it| it.sequence >= from);
            Ok(entries.take(limit as usize).cloned().collect())
        })
    });
    let own = recorder.clone();
    store.expect_sealed().returning(move |from, limit| {
        own.with_journal(|journal| {
            let entries = journal.log.sealed.iter().filter(|it| it.at.position >= from);
            Ok(entries.take(limit as usize).cloned().collect())
        })
    });

    let own = recorder.clone();
    store.expect_seal().returning(move |entries| {
        own.with_journal(|journal| {
            for sealed in entries {
                journal.log.unsealed.retain(|it| it.id != sealed.entry.id);
                journal.log.sealed.push(sealed.clone());
                journal.log.head = sealed.at.clone();
            }
        });
        own.note(format!("seal {} entries", entries.len()), ())
    });
    let own = recorder.clone();
    store.expect_trim().returning(move |entries, anchor| {
        own.with_journal(|journal| {
            journal.log.sealed.retain(|it| !entries.contains(it));
            journal.log.anchor = anchor.clone();
        });
        own.note(format!("trim {} entries", entries.len()), ())
    });
}
