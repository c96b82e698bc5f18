//! Answering for other applications: may this request pass, and whose is this token?

use chrono::TimeDelta;

use super::{answering, claims, holding, key_of, key_secret, session_of};
use crate::access::{Access, Credential, Denial, Found, Introspection};
use crate::accounts::Account;
use crate::keys::ApiKey;
use crate::mocks::{NOW, account, key, signed_in, with_key};
use crate::roles::BuiltInRole::Auditor;
use crate::roles::PermissionName;
use crate::tests::scene::{Scene, token_with};
use crate::tests::use_cases::fixtures::{admin, ann, moderator, unverified_ann};
use crate::tokens::{Claims, TokenKind};
use crate::{Fault, Result};

/// Asks as a service would, with a key for nothing else. Nothing may be written on the way.
#[track_caller]
fn introspect(scene: Scene, token: &str) -> Result<Option<Introspection>> {
    let service = with_key(&moderator(&["tokens:introspect"]), Some(&["tokens:introspect"]));
    let (outcome, journal) = scene.run(|d| d.introspect(&service, token));
    journal.is_without_commit();
    outcome
}

#[test]
fn a_scope_counts_only_while_the_owner_holds_that_permission() {
    let scopes = Some(&["audit:read", "users:read", "made:up", "read"][..]);
    assert_eq!(with_key(&account(1, Auditor), scopes).granted_scopes(), ["read", "audit:read"]);
    assert_eq!(with_key(&admin(), scopes).granted_scopes(), ["read", "audit:read", "users:read"]);
    assert_eq!(signed_in(&account(1, Auditor)).granted_scopes(), ["read", "write", "audit:read"]);
}

#[test]
fn the_proxy_check_weighs_scopes_against_method_and_permission() {
    let passes = |scopes: &[&str], permission: &str| {
        let permissions = Vec::from_iter(PermissionName::parse(permission).ok());
        [Access::Read, Access::Write]
            .map(|access| with_key(&admin(), Some(scopes)).check(access, &permissions).is_ok())
    };
    assert_eq!(passes(&["read"], ""), [true, false]);
    assert_eq!(passes(&["write"], "made:up"), [true, true]);
    assert_eq!(passes(&["read"], "users:read"), [true, false]);
    assert_eq!(passes(&["read"], "users:delete"), [false, false]);
    assert_eq!(passes(&["users:delete"], "users:delete"), [true, true]);
    assert_eq!(passes(&["made:up"], "made:up"), [false, false]);
}

#[test]
fn introspection_takes_its_permission_even_for_ones_own_token() {
    let (outcome, journal) =
        Scene::with(&[]).run(|d| d.introspect(&signed_in(&ann()), &token_with(&claims())));

    assert_eq!(outcome.unwrap_err(), Denial::Lacks("tokens:introspect".into()).into());
    journal.is_only_a_denial();
}

#[test]
fn an_access_token_is_described_by_its_claims() {
    let outcome = introspect(answering(&[session_of(&ann())]), &token_with(&claims()));

    let Introspection { holder, id, issued_at, expires_at } = outcome.unwrap().unwrap();
    assert_eq!(holder.own_account(), Ok(&ann()));
    assert_eq!((id, issued_at, expires_at), (claims().jti, claims().iat, Some(claims().exp)));
}

#[test]
fn a_key_is_described_by_its_row() {
    let created_at = NOW - TimeDelta::days(1);
    for expiry in [None, Some(NOW + TimeDelta::days(1))] {
        let stored = ApiKey { created_at, expires_at: expiry, ..key(&ann(), Some(&["read"])) };
        let scene = answering(&[holding(&ann(), Credential::Key(stored.clone()))]);
        let outcome = introspect(scene, &key_secret());

        let Introspection { holder, id, issued_at, expires_at } = outcome.unwrap().unwrap();
        assert_eq!(holder.key(), Some(&stored));
        assert_eq!((id, issued_at), (stored.id, created_at.timestamp()));
        assert_eq!(expires_at, expiry.map(|at| at.timestamp()));
    }
}

#[test]
fn anything_else_is_inactive_with_no_hint_of_why() {
    let open = || session_of(&ann());
    for (token, found) in [
        ("no token".into(), open()),
        (token_with(&Claims { typ: TokenKind::Refresh, ..claims() }), open()),
        (token_with(&Claims { typ: TokenKind::Gate, ..claims() }), open()),
        (token_with(&Claims { exp: NOW.timestamp(), ..claims() }), open()),
        (token_with(&claims()), Found::AccountOnly),
        (token_with(&claims()), session_of(&Account { email: None, ..unverified_ann() })),
        (key_secret(), Found::Nothing),
        (key_secret(), key_of(&Account { disabled: true, ..ann() })),
    ] {
        let outcome = introspect(answering(&[found]), &token);
        assert!(matches!(outcome, Ok(None)), "{outcome:?}");
    }
}

#[test]
fn a_storage_fault_does_not_make_a_token_inactive() {
    let mut scene = Scene::with(&[]);
    scene.mocks.credentials.expect_find().return_const(Err(Fault::new("down").into()));

    assert_eq!(introspect(scene, &key_secret()).unwrap_err(), Fault::new("down").into());
}
