//! What other applications are told about a caller.

use crate::access::Access::{Read, Write};
use crate::access::{Caller, Denial};
use crate::mocks::{signed_in, with_key};
use crate::tests::decisions::fixtures::{admin, ann, manager, permissions};

fn lacks(permission: &str) -> Result<(), Denial> {
    Err(Denial::Lacks(permission.into()))
}

#[test]
fn with_no_permission_named_anyone_reads_and_a_key_needs_write_to_write() {
    for (caller, write) in [
        (Caller::operator(), Ok(())),
        (signed_in(&ann()), Ok(())),
        (with_key(&ann(), None), Ok(())),
        (with_key(&ann(), Some(&["write"])), Ok(())),
        (with_key(&admin(), Some(&["read"])), Err(Denial::OutOfScope)),
        (with_key(&admin(), Some(&["users:write"])), Err(Denial::OutOfScope)),
        (with_key(&admin(), Some(&[])), Err(Denial::OutOfScope)),
    ] {
        let answers = [Read, Write].map(|access| caller.check(access, &[]));
        assert_eq!(answers, [Ok(()), write], "{caller:?}");
    }
}

#[test]
fn a_named_permission_must_be_the_owners_and_within_the_scopes() {
    let no = || lacks("reports:read");
    for (caller, expected) in [
        // To read, to write.
        (Caller::operator(), [Ok(()), Ok(())]),
        (signed_in(&admin()), [Ok(()), Ok(())]),
        (signed_in(&manager()), [Ok(()), Ok(())]),
        (signed_in(&ann()), [no(), no()]),
        (with_key(&manager(), None), [Ok(()), Ok(())]),
        (with_key(&manager(), Some(&["write"])), [Ok(()), Ok(())]),
        (with_key(&manager(), Some(&["read"])), [Ok(()), no()]),
        (with_key(&manager(), Some(&["reports:read"])), [Ok(()), Ok(())]),
        (with_key(&manager(), Some(&["users:read"])), [no(), no()]),
        (with_key(&ann(), Some(&["reports:read"])), [no(), no()]),
        (with_key(&ann(), None), [no(), no()]),
    ] {
        let named = permissions(&["reports:read"]);
        let answers = [Read, Write].map(|access| caller.check(access, &named));
        assert_eq!(answers, expected, "{caller:?}");
    }
}

#[test]
fn a_read_that_names_one_of_doorwards_writes_counts_as_a_write() {
    let reader = with_key(&admin(), Some(&["read"]));
    for (name, answer) in [
        ("users:read", Ok(())),
        ("reports:write", Ok(())),
        ("users:write", lacks("users:write")),
        ("users:delete", lacks("users:delete")),
    ] {
        assert_eq!(reader.check(Read, &permissions(&[name])), answer, "{name}");
    }
}

#[test]
fn every_named_permission_is_needed_and_the_first_missing_one_is_told() {
    for (names, answer) in [
        (["reports:read", "users:read"], Ok(())),
        (["reports:read", "keys:read"], lacks("keys:read")),
        (["roles:read", "keys:read"], lacks("roles:read")),
    ] {
        assert_eq!(signed_in(&manager()).check(Read, &permissions(&names)), answer, "{names:?}");
    }
}

#[test]
fn granted_scopes_leave_out_what_is_no_permission_of_the_owner() {
    let all = ["read", "write", "reports:read", "users:read", "users:write"];
    let table: [(Caller, &[&str]); 9] = [
        (Caller::operator(), &["read", "write"]),
        (signed_in(&ann()), &["read", "write"]),
        (signed_in(&manager()), &all),
        (with_key(&manager(), None), &all),
        (with_key(&manager(), Some(&["write"])), &all),
        (with_key(&manager(), Some(&["users:read", "read"])), &["read", "users:read"]),
        (with_key(&manager(), Some(&["users:delete", "read,write"])), &[]),
        (with_key(&admin(), Some(&["unlisted", "audit:read"])), &["audit:read"]),
        (with_key(&admin(), Some(&[])), &[]),
    ];
    for (caller, granted) in table {
        assert_eq!(caller.granted_scopes(), granted, "{caller:?}");
    }
}
