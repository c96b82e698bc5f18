//! The encodings that stored logs depend on, and how a break in the chain is named.

use chrono::TimeDelta;

use crate::Problem;
use crate::audit::{AuditEntry, ChainHead, Named, Tampering};
use crate::mocks::NOW;
use crate::secrets::Mac;

fn head(position: i64, seal: &str) -> ChainHead {
    ChainHead { position, seal: Mac::from_stored(seal.into()) }
}

fn entry(optional: impl Fn(&str) -> Option<String>) -> AuditEntry {
    AuditEntry {
        sequence: 12,
        id: "id".into(),
        at: NOW + TimeDelta::microseconds(5),
        action: "login".into(),
        actor: optional("actor"),
        subject: optional("subject"),
        resource: "user".into(),
        resource_id: optional("rid"),
        address: optional("address"),
        user_agent: optional("agent"),
        details: r#"{"a":1}"#.into(),
        witness: optional("witness"),
        mac: Mac::from_stored("mac".into()),
    }
}

#[test]
fn an_entrys_mac_covers_all_but_its_sequence_and_tells_absent_from_empty() {
    let start = r#"["audit-entry/1","id",1800000000000005,"login","#;
    for (entry, rest) in [
        (
            entry(|name| Some(name.into())),
            r#""actor","subject","user","rid","address","agent","{\"a\":1}","witness"]"#,
        ),
        (entry(|_| Some(String::new())), r#""","","user","","","","{\"a\":1}",""]"#),
        (entry(|_| None), r#"null,null,"user",null,null,null,"{\"a\":1}",null]"#),
    ] {
        assert_eq!(String::from_utf8(entry.signed_bytes()), Ok(format!("{start}{rest}")));
    }
}

#[test]
fn a_seal_covers_the_head_and_the_entry_and_an_anchor_only_the_head() {
    for (bytes, text) in [
        (head(3, "seal").next_link(&entry(|_| None)), "audit-seal/1 3:seal 12 mac"),
        (head(0, "").next_link(&entry(|_| None)), "audit-seal/1 0: 12 mac"),
        (head(3, "seal").anchor_bytes(), "audit-anchor/1 3:seal"),
    ] {
        assert_eq!(String::from_utf8(bytes), Ok(text.into()));
    }
}

#[test]
fn a_head_is_a_position_and_a_seal() {
    let broken =
        || Err(Problem::rule("expected a head as `audit verify` prints it: POSITION:SEAL"));
    for (text, parsed) in [
        (" 3:key:seal\n", Ok(head(3, "key:seal"))),
        ("0:", Ok(head(0, ""))),
        ("-1:seal", broken()),
        (":seal", broken()),
        ("3", broken()),
    ] {
        assert_eq!(text.parse(), parsed, "{text:?}");
    }
}

#[test]
fn a_removal_is_told_with_the_entry_that_follows_it_if_there_is_one() {
    let named = |position| Some(Named { id: "e1".into(), position });
    for (before, ending) in [
        (None, ""),
        (named(Some(5)), ", before entry e1 (position 5)"),
        (named(None), ", before entry e1 (not yet sealed)"),
    ] {
        let told = Tampering::Removed { position: 4, before }.to_string();
        assert_eq!(told, format!("the entry at position 4 was removed{ending}"));
    }
}

#[test]
fn details_that_were_damaged_read_as_none() {
    for (details, length) in [(r#"{"a":1}"#, 1), (r#"{"a":"#, 0), ("[1]", 0)] {
        let entry = AuditEntry { details: details.into(), ..entry(|_| None) };
        assert_eq!(entry.details().len(), length, "{details}");
    }
}
