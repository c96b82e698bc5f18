//! Making keys.

use chrono::TimeDelta;
use mockall::predicate::{always, eq};

use super::{ann_with, anns_key, new_key};
use crate::access::{Caller, Denial};
use crate::keys::{ApiKey, KeyName, NewKey, Scopes};
use crate::mocks::{NOW, key, signed_in, with_key};
use crate::secrets::Digest;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{ann, moderator};
use crate::{Problem, Refusal, Result, Timestamp};

fn scopes(names: &[&str]) -> Option<Scopes> {
    Scopes::parse(names.iter().map(ToString::to_string).collect()).ok()
}

fn in_days(days: i64) -> Option<Timestamp> {
    Some(NOW + TimeDelta::days(days))
}

fn made_by_key(parent: &ApiKey, new: NewKey) -> (Result<ApiKey>, Journal) {
    let mut scene = Scene::with(&[&ann()]);
    scene.keys.push(parent.clone());
    scene.run(|d| Ok(d.create_key(&ann_with(parent), new)?.0))
}

#[test]
fn a_new_key_is_the_callers_and_is_audited_by_its_id() {
    let new = NewKey { scopes: scopes(&["read"]), expires_at: in_days(1), ..new_key() };

    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| d.create_key(&signed_in(&ann()), new));

    let (made, _) = outcome.unwrap();
    let expected = ApiKey {
        id: made.id,
        owner: ann().id,
        name: KeyName::parse("deploy").unwrap(),
        scopes: scopes(&["read"]),
        active: true,
        created_at: NOW,
        expires_at: in_days(1),
        last_used_at: None,
    };
    assert_eq!(made, expected);
    assert_eq!(journal.steps, ["insert key deploy", "audit key_created", "commit"]);
    assert_eq!(journal.entries[0].resource_id, Some(made.id.to_string()));
}

#[test]
fn the_secret_has_256_random_bits_and_only_its_digest_is_stored() {
    // The last of 43 Base64 characters holds the four bits that remain.
    let expected = format!("pk_{}8", "_".repeat(42));
    let digest = Digest::from_stored(hex::encode(&expected));
    let mut scene = Scene::with(&[&ann()]);
    scene.mocks.random.expect_fill().returning(|bytes| {
        bytes.fill(0xff);
        Ok(())
    });
    let insert = scene.mocks.db.keys.expect_insert();
    insert.with(always(), eq(digest)).once().return_const(Ok(()));

    let (outcome, _) = scene.run(|d| d.create_key(&signed_in(&ann()), new_key()));

    assert_eq!(outcome.unwrap().1.expose(), expected);
}

#[test]
fn an_expiry_must_be_in_the_future() {
    let new = NewKey { expires_at: Some(NOW), ..new_key() };

    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| d.create_key(&signed_in(&ann()), new));

    let problem = Problem::rule("this time must be in the future");
    assert_eq!(outcome.unwrap_err(), problem.at("expires_at").into());
    journal.is_without_commit();
}

#[test]
fn an_account_has_at_most_1000_keys() {
    for (held, expected) in [(999, Ok(())), (1000, Err(Refusal::TooManyKeys.into()))] {
        let mut scene = Scene::with(&[&ann()]);
        scene.keys = vec![anns_key(); held];
        let (outcome, journal) = scene.run(|d| d.create_key(&signed_in(&ann()), new_key()));

        assert_eq!(journal.steps.is_empty(), expected.is_err());
        assert_eq!(outcome.map(drop), expected);
    }
}

#[test]
fn neither_the_operator_nor_a_key_that_only_reads_makes_a_key() {
    for (caller, denial) in [
        (Caller::operator(), Denial::SessionRequired),
        (with_key(&ann(), Some(&["read"])), Denial::OutOfScope),
        // The scope counts only for an owner who holds that permission.
        (with_key(&ann(), Some(&["keys:write"])), Denial::OutOfScope),
    ] {
        let (outcome, journal) = Scene::with(&[&ann()]).run(|d| d.create_key(&caller, new_key()));

        assert_eq!(outcome.unwrap_err(), denial.into());
        journal.is_only_a_denial();
    }
}

#[test]
fn a_key_made_by_a_key_expires_with_it_unless_it_is_to_expire_sooner() {
    let parent = ApiKey { expires_at: in_days(2), ..key(&ann(), None) };
    for (asked, given) in [(None, in_days(2)), (in_days(2), in_days(2)), (in_days(1), in_days(1))] {
        let (outcome, _) = made_by_key(&parent, NewKey { expires_at: asked, ..new_key() });
        assert_eq!(outcome.unwrap().expires_at, given);
    }
}

#[test]
fn a_key_makes_no_key_that_outlasts_it() {
    let parent = ApiKey { expires_at: in_days(2), ..key(&ann(), None) };

    let (outcome, journal) = made_by_key(&parent, NewKey { expires_at: in_days(3), ..new_key() });

    assert_eq!(outcome, Err(Denial::BroaderKey.into()));
    journal.is_only_a_denial();
}

#[test]
fn a_key_makes_only_keys_within_its_own_scopes() {
    let owner = moderator(&["audit:read", "keys:write", "users:read"]);
    let parent = with_key(&owner, Some(&["audit:read", "keys:write"]));
    let broader = Err(Denial::BroaderKey.into());
    for (scopes, expected) in [
        (scopes(&["audit:read"]), Ok(())),
        (scopes(&["audit:read", "users:read"]), broader.clone()),
        (scopes(&["write"]), broader.clone()),
        (None, broader),
    ] {
        let mut scene = Scene::with(&[&owner]);
        scene.keys.extend(parent.key().cloned());
        let new = NewKey { scopes: scopes.clone(), ..new_key() };
        let (outcome, _) = scene.run(|d| d.create_key(&parent, new));

        assert_eq!(outcome.map(drop), expected, "{scopes:?}");
    }
}
