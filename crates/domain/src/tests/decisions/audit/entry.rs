//! What every entry holds, whatever its event.

use std::sync::Arc;

use uuid::Uuid;

use crate::access::{Caller, Credential, Dialect, Holder, Origin};
use crate::audit::{AuditEntry, ChainHead};
use crate::mocks::{NOW, session};
use crate::model::access::Reach;
use crate::model::events::{Actor, Event};
use crate::model::sign_in::Proofs;
use crate::secrets::Mac;
use crate::tests::decisions::fixtures::ann;

fn entry_by(actor: Actor, position: i64) -> AuditEntry {
    let head = ChainHead { position, seal: Mac::from_stored("seal".into()) };
    AuditEntry::of(&Event::Registered(&ann()), actor, Uuid::from_u128(9), NOW, &head)
}

#[test]
fn an_entry_says_where_the_request_came_from_and_not_where_its_session_did() {
    let ann = ann();
    let origin = Origin::new(Dialect::Rbac, "192.0.2.7".parse().ok(), Some("curl\n/8".into()));
    let credential = Credential::Session(session(&ann, Dialect::Main));
    let holder = Arc::new(Holder { account: ann.clone(), credential });
    let from_afar = (Some("192.0.2.7"), Some("curl/8"), "rbac");
    for (actor, expected) in [
        (
            Actor::Caller(&Caller::holding(holder, Proofs::default(), Reach::Full, origin.clone())),
            from_afar,
        ),
        (Actor::Claimant(&ann, &origin), from_afar),
        (Actor::Stranger(&origin), from_afar),
        (Actor::Caller(&Caller::operator()), (None, None, "cli")),
    ] {
        let entry = entry_by(actor, 0);
        let details = entry.details();
        let via = details["via"].as_str().unwrap();
        assert_eq!((entry.address.as_deref(), entry.user_agent.as_deref(), via), expected);
    }
}

#[test]
fn an_entry_witnesses_the_head_of_the_chain_once_there_is_one() {
    for (position, witness) in [(0, None), (1, Some("1:seal"))] {
        let entry = entry_by(Actor::Caller(&Caller::operator()), position);
        assert_eq!(entry.witness.as_deref(), witness);
    }
}

#[test]
fn a_drafted_entry_has_its_id_and_time_and_awaits_its_sequence_and_mac() {
    let entry = entry_by(Actor::Caller(&Caller::operator()), 1);
    assert_eq!((entry.id.as_str(), entry.at), ("00000000-0000-0000-0000-000000000009", NOW));
    assert_eq!((entry.sequence, entry.mac.as_str()), (0, ""));
}
