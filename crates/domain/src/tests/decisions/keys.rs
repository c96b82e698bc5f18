//! API keys: their values, which enclose which, and who may make or change one.

use uuid::Uuid;

use super::fixtures::{admin, ann, assert_parses, at};
use crate::Problem::{self, ControlCharacter, Empty, TooLong};
use crate::access::Access::{Read, Write};
use crate::access::{Caller, Credential, Denial, Dialect};
use crate::keys::{ApiKey, KeyChanges, KeyName, KeySecret, NewKey, Scopes};
use crate::mocks::{NOW, caller, key, signed_in, with_key};

type Scoped = Option<&'static [&'static str]>;

fn anns_key(scopes: Scoped, expiry: Option<i64>) -> ApiKey {
    ApiKey { expires_at: expiry.map(at), ..key(&ann(), scopes) }
}

fn ann_using(scopes: Scoped, expiry: Option<i64>) -> Caller {
    caller(&ann(), Credential::Key(anns_key(scopes, expiry)), Dialect::Main)
}

fn make(caller: &Caller, scopes: Scoped, expiry: Option<i64>) -> crate::Result<ApiKey> {
    let ApiKey { id, name, scopes, expires_at, .. } = anns_key(scopes, expiry);
    NewKey { name, scopes, expires_at }.into_key(id, caller, NOW)
}

#[test]
fn write_includes_read_and_no_other_scope_leaves_rights_whole() {
    let table: [(Scoped, [bool; 2]); 6] = [
        // To read, to write.
        (None, [true, true]),
        (Some(&["write"]), [true, true]),
        (Some(&["other", "read"]), [true, false]),
        (Some(&["users:read", "users:write"]), [false, false]),
        (Some(&["Write", " read"]), [false, false]),
        (Some(&[]), [false, false]),
    ];
    for (scopes, allows) in table {
        let key = anns_key(scopes, None);
        assert_eq!([Read, Write].map(|access| key.allows(access)), allows, "{scopes:?}");
    }
}

#[test]
fn a_key_encloses_those_whose_scopes_are_among_its_own() {
    let table: [(Scoped, Scoped, bool); 12] = [
        (None, None, true),
        (None, Some(&["write"]), true),
        (Some(&["write"]), None, true),
        (Some(&["write"]), Some(&["users:delete"]), true),
        (Some(&["read", "keys:write"]), Some(&["keys:write", "read"]), true),
        (Some(&["read", "keys:write"]), Some(&["read"]), true),
        (Some(&["read"]), Some(&[]), true),
        (Some(&["read"]), Some(&["write"]), false),
        (Some(&["read"]), Some(&["read", "users:delete"]), false),
        (Some(&["read"]), None, false),
        (Some(&[]), Some(&["read"]), false),
        (Some(&[]), None, false),
    ];
    for (own, other, encloses) in table {
        let answer = anns_key(own, None).encloses(&anns_key(other, None));
        assert_eq!(answer, encloses, "{own:?} around {other:?}");
    }
}

#[test]
fn a_key_encloses_those_that_last_no_longer() {
    for (own, other, encloses) in [
        (None, None, true),
        (None, Some(10), true),
        (Some(10), Some(9), true),
        (Some(10), Some(10), true),
        (Some(10), Some(11), false),
        (Some(10), None, false),
    ] {
        let answer = anns_key(None, own).encloses(&anns_key(None, other));
        assert_eq!(answer, encloses, "{own:?} around {other:?}");
    }
}

#[test]
fn a_new_key_is_the_callers_own_active_and_unused() {
    let name = || KeyName::parse("deploy").unwrap();
    let scopes = || Scopes::parse(vec!["read".into()]).ok();
    let id = Uuid::from_u128(7);
    let made = ApiKey {
        id,
        owner: admin().id,
        name: name(),
        scopes: scopes(),
        active: true,
        created_at: at(5),
        expires_at: Some(at(9)),
        last_used_at: None,
    };
    for (caller, answer) in [
        (signed_in(&admin()), Ok(made.clone())),
        (with_key(&admin(), None), Ok(made)),
        (Caller::operator(), Err(Denial::SessionRequired.into())),
    ] {
        let new = NewKey { name: name(), scopes: scopes(), expires_at: Some(at(9)) };
        assert_eq!(new.into_key(id, &caller, at(5)), answer);
    }
}

#[test]
fn a_new_key_expires_in_the_future_and_no_later_than_the_key_that_made_it() {
    let past = Problem::rule("this time must be in the future").at("expires_at");
    for (caller, asked, expiry) in [
        (signed_in(&ann()), None, Ok(None)),
        (signed_in(&ann()), Some(1), Ok(Some(at(1)))),
        (signed_in(&ann()), Some(0), Err(past.into())),
        (ann_using(None, None), None, Ok(None)),
        (ann_using(None, Some(10)), None, Ok(Some(at(10)))),
        (ann_using(None, Some(10)), Some(9), Ok(Some(at(9)))),
        (ann_using(None, Some(10)), Some(10), Ok(Some(at(10)))),
        (ann_using(None, Some(10)), Some(11), Err(Denial::BroaderKey.into())),
    ] {
        let made = make(&caller, None, asked);
        assert_eq!(made.map(|key| key.expires_at), expiry, "{asked:?} by {caller:?}");
    }
}

#[test]
fn a_key_makes_none_that_is_broader_than_itself() {
    let narrow = || ann_using(Some(&["keys:write"]), None);
    let table: [(Caller, Scoped, bool); 5] = [
        (signed_in(&ann()), None, true),
        (narrow(), Some(&["keys:write"]), true),
        (narrow(), Some(&["keys:write", "read"]), false),
        (narrow(), Some(&["write"]), false),
        (narrow(), None, false),
    ];
    for (caller, scopes, is_made) in table {
        let answer =
            if is_made { Ok(anns_key(scopes, None)) } else { Err(Denial::BroaderKey.into()) };
        assert_eq!(make(&caller, scopes, None), answer, "{scopes:?} by {caller:?}");
    }
}

#[test]
fn a_change_to_a_key_must_name_a_field() {
    let empty = Problem::rule("At least one field must be provided for update").at("");
    for (name, active, answer) in [
        (None, None, Err(empty)),
        (KeyName::parse("new").ok(), None, Ok(())),
        (None, Some(false), Ok(())),
    ] {
        assert_eq!(KeyChanges { name, active }.require_any(), answer);
    }
}

#[test]
fn a_change_to_a_key_touches_only_the_fields_that_it_names() {
    let name = || KeyName::parse("new").unwrap();
    let on = || anns_key(Some(&["read"]), Some(10));
    let off = || ApiKey { active: false, ..on() };
    for (before, name, active, after) in [
        (on(), Some(name()), None, ApiKey { name: name(), ..on() }),
        (off(), Some(name()), None, ApiKey { name: name(), ..off() }),
        (on(), None, Some(false), off()),
        (off(), None, Some(true), on()),
    ] {
        assert_eq!(KeyChanges { name, active }.applied_to(&before, &signed_in(&ann())), Ok(after));
    }
}

#[test]
fn a_key_does_not_switch_on_a_broader_or_longer_key_of_its_owner() {
    let narrow = || ann_using(Some(&["keys:write"]), None);
    for (caller, was_active, active, denial) in [
        (narrow(), false, Some(true), Some(Denial::BroaderKey)),
        (ann_using(None, Some(10)), false, Some(true), Some(Denial::BroaderKey)),
        (ann_using(None, None), false, Some(true), None),
        (narrow(), true, Some(true), None),
        (narrow(), true, Some(false), None),
        (narrow(), false, None, None),
        (signed_in(&ann()), false, Some(true), None),
        (Caller::operator(), false, Some(true), None),
        // Another account's key gives the caller nothing.
        (with_key(&admin(), Some(&["keys:write"])), false, Some(true), None),
    ] {
        let before = ApiKey { active: was_active, ..anns_key(None, None) };
        let changed = KeyChanges { name: None, active }.applied_to(&before, &caller);
        assert_eq!(changed.err(), denial, "{was_active} to {active:?} by {caller:?}");
    }
}

#[test]
fn a_keys_name_is_one_short_line() {
    assert_parses(
        KeyName::parse,
        &[
            (" My key ", Ok("My key")),
            (" ", Err(Empty)),
            (&"é".repeat(50), Ok(&"é".repeat(50))),
            (&"é".repeat(51), Err(TooLong(50))),
            ("a\nb", Err(ControlCharacter)),
        ],
    );
}

#[test]
fn scopes_are_kept_as_given_within_their_limits() {
    let read_and = |scope: &str| vec!["read".to_owned(), scope.to_owned()];
    for (scopes, problem) in [
        (vec![], None),
        (read_and(" any Text "), None),
        (vec!["a".into(); 50], None),
        (vec!["a".into(); 51], Some(Problem::rule("a key has at most 50 scopes"))),
        (read_and(&"é".repeat(100)), None),
        (read_and(&"é".repeat(101)), Some(TooLong(100))),
        (read_and(""), Some(Empty)),
        (read_and("write\n"), Some(ControlCharacter)),
    ] {
        let parsed = Scopes::parse(scopes.clone()).map(|parsed| parsed.as_slice().to_vec());
        assert_eq!(parsed, problem.map_or(Ok(scopes), Err));
    }
}

#[test]
fn a_secret_is_the_prefix_and_43_characters_of_url_safe_base64() {
    let random = "a".repeat(42);
    for (text, is_secret) in [
        (KeySecret::from_random(&format!("{random}Z")).expose().to_owned(), true),
        (format!("pk_{random}-"), true),
        (format!("pk_{random}"), false),
        (format!("pk_{random}aa"), false),
        (format!("pk_{random}+"), false),
        (format!("PK_{random}a"), false),
        (format!("{random}a"), false),
    ] {
        let parsed = KeySecret::parse(&text);
        assert_eq!(parsed.as_ref().map(KeySecret::expose), is_secret.then_some(&*text), "{text}");
    }
}
