//! Holding a caller to their rights, and auditing each denial.

use serde_json::json;

use crate::Fault;
use crate::access::{Caller, Denial};
use crate::mocks::{account, signed_in, with_key};
use crate::roles::BuiltInRole::Auditor;
use crate::roles::Permission::{AuditRead, UsersRead, UsersWrite};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann};

#[test]
fn a_permission_that_is_held_passes_without_a_trace() {
    for (caller, permission) in [
        (Caller::operator(), UsersWrite),
        (signed_in(&account(3, Auditor)), AuditRead),
        (with_key(&admin(), None), UsersWrite),
        (with_key(&admin(), Some(&["read"])), UsersRead),
        (with_key(&admin(), Some(&["users:write"])), UsersWrite),
    ] {
        let (outcome, journal) = Scene::with(&[]).run(|d| d.require(&caller, permission));

        assert_eq!(outcome, Ok(()), "{caller:?}");
        journal.is_without_commit();
    }
}

#[test]
fn a_permission_that_the_account_or_its_key_lacks_is_denied() {
    for caller in [
        signed_in(&account(3, Auditor)),
        with_key(&ann(), None),
        with_key(&ann(), Some(&["users:write"])),
        with_key(&admin(), Some(&["read", "users:delete"])),
    ] {
        let (outcome, journal) = Scene::with(&[]).run(|d| d.require(&caller, UsersWrite));

        assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()), "{caller:?}");
        journal.is_only_a_denial();
    }
}

#[test]
fn a_denial_names_the_caller_and_the_permission() {
    let (_, journal) = Scene::with(&[]).run(|d| d.require(&signed_in(&ann()), UsersRead));

    assert_eq!(
        journal.details(),
        json!({
            "actor": "user2@example.com",
            "via": "main",
            "reason": "forbidden",
            "permission": "users:read",
        })
    );
    assert_eq!(journal.entries[0].actor, Some(ann().uuid.to_string()));
}

#[test]
fn a_recorded_denial_names_the_key_that_was_used() {
    let caller = with_key(&ann(), Some(&["read"]));

    let (outcome, journal) =
        Scene::with(&[]).run(|d| d.record_denial(&caller, &Denial::OutOfScope));

    assert_eq!(outcome, Ok(()));
    journal.is_only_a_denial();
    assert_eq!(
        journal.details(),
        json!({
            "actor": "user2@example.com",
            "via": "main",
            "reason": "insufficient_scope",
            "api_key_id": caller.key().unwrap().id,
        })
    );
}

#[test]
fn a_denial_that_cannot_be_audited_is_a_fault() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));

    let (outcome, journal) = scene.run(|d| d.require(&signed_in(&ann()), UsersRead));

    assert_eq!(outcome, Err(Fault::new("disk full").into()));
    journal.is_without_commit();
}
