//! Reading, changing and deleting keys.

use chrono::TimeDelta;
use mockall::predicate::eq;
use serde_json::json;
use uuid::Uuid;

use super::{ANNS_KEY, ann_with, anns_key, switching};
use crate::access::{Caller, Denial};
use crate::accounts::{Account, Target};
use crate::keys::{ApiKey, KeyChanges, KeyName};
use crate::mocks::{NOW, account, key, signed_in, with_key};
use crate::roles::BuiltInRole::{Auditor, User};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ANN, admin, ann, moderator};
use crate::{Doorward, Error, Page, Problem, Resource, Result, Window};

fn scene_with(accounts: &[&Account]) -> Scene {
    Scene { keys: vec![anns_key()], ..Scene::with(accounts) }
}

/// Each caller who may manage Ann's keys, with the way in which they name her.
fn managers() -> [(Caller, Target); 2] {
    [(signed_in(&ann()), Target::Own), (signed_in(&admin()), ANN.into())]
}

/// A key of Ann's that expires, and so is narrower than [`anns_key`].
fn short_lived() -> ApiKey {
    ApiKey { expires_at: Some(NOW + TimeDelta::days(1)), ..key(&ann(), None) }
}

type Act = fn(&Doorward, &Caller, &Target, Uuid) -> Result<()>;

const LIST: Act = |d, caller, owner, _| d.keys(caller, owner, Window::ALL).map(drop);
const READ: Act = |d, caller, owner, id| d.key(caller, owner, id).map(drop);
const UPDATE: Act =
    |d, caller, owner, id| d.update_key(caller, owner, id, switching(false)).map(drop);
const DELETE: Act = Doorward::delete_key;

#[test]
fn anothers_keys_take_a_permission() {
    for (act, needed, held) in [
        (LIST, "keys:read", "keys:write"),
        (READ, "keys:read", "keys:write"),
        (UPDATE, "keys:write", "keys:read"),
        (DELETE, "keys:write", "keys:read"),
    ] {
        let moderator = moderator(&[held]);
        let scene = scene_with(&[&ann(), &moderator]);
        let (outcome, journal) =
            scene.run(|d| act(d, &signed_in(&moderator), &ANN.into(), ANNS_KEY));

        assert_eq!(outcome, Err(Denial::Lacks(needed.into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn a_key_needs_a_scope_for_its_owners_keys() {
    for (act, scopes) in [(LIST, &[][..]), (READ, &[]), (UPDATE, &["read"]), (DELETE, &["read"])] {
        let caller = with_key(&ann(), Some(scopes));
        let (outcome, journal) =
            scene_with(&[&ann()]).run(|d| act(d, &caller, &Target::Own, ANNS_KEY));

        assert_eq!(outcome, Err(Denial::OutOfScope.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_owner_is_not_found() {
    for act in [LIST, READ, UPDATE, DELETE] {
        let (outcome, journal) =
            scene_with(&[&admin()]).run(|d| act(d, &signed_in(&admin()), &ANN.into(), ANNS_KEY));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
        journal.is_without_commit();
    }
}

#[test]
fn anothers_key_is_as_absent_as_one_that_never_existed() {
    let bob = account(3, User);
    for act in [READ, UPDATE, DELETE] {
        for id in [ANNS_KEY, Uuid::nil()] {
            let (outcome, journal) =
                scene_with(&[&ann(), &bob]).run(|d| act(d, &signed_in(&bob), &Target::Own, id));

            assert_eq!(outcome, Err(Error::NotFound(Resource::Key)));
            journal.is_without_commit();
        }
    }
}

#[test]
fn nobody_alters_the_key_of_an_account_that_holds_more_than_they_do() {
    let moderator = moderator(&["keys:write"]);
    for act in [UPDATE, DELETE] {
        let scene = scene_with(&[&account(2, Auditor), &moderator]);
        let (outcome, journal) =
            scene.run(|d| act(d, &signed_in(&moderator), &ANN.into(), ANNS_KEY));

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn the_list_has_the_owners_keys_alone() {
    for (caller, owner) in managers() {
        let mut scene = scene_with(&[&admin(), &ann()]);
        scene.keys.push(key(&admin(), None));
        let (outcome, _) = scene.run(|d| d.keys(&caller, &owner, Window::page(1, 10)));

        assert_eq!(outcome, Ok(Page { items: vec![anns_key()], next: None, total: Some(1) }));
    }
}

#[test]
fn a_key_is_read_by_its_id() {
    let reader = (with_key(&ann(), Some(&["read"])), Target::Own);
    for (caller, owner) in managers().into_iter().chain([reader]) {
        let (outcome, _) =
            scene_with(&[&admin(), &ann()]).run(|d| d.key(&caller, &owner, ANNS_KEY));
        assert_eq!(outcome, Ok(anns_key()));
    }
}

#[test]
fn a_key_is_renamed_and_switched_off() {
    let name = KeyName::parse("old").unwrap();
    for (caller, owner) in managers() {
        let changes = KeyChanges { name: Some(name.clone()), ..switching(false) };
        let (outcome, journal) = scene_with(&[&admin(), &ann()])
            .run(|d| d.update_key(&caller, &owner, ANNS_KEY, changes));

        assert_eq!(outcome, Ok(ApiKey { name: name.clone(), active: false, ..anns_key() }));
        assert_eq!(journal.steps, ["update key old", "audit key_updated", "commit"]);
        assert_eq!(journal.details()["fields"], json!(["name", "is_active"]));
        assert_eq!(journal.details()["target"], "user2@example.com");
    }
}

#[test]
fn a_change_that_changes_nothing_leaves_no_trace() {
    let (outcome, journal) = scene_with(&[&ann()])
        .run(|d| d.update_key(&signed_in(&ann()), &Target::Own, ANNS_KEY, switching(true)));

    assert_eq!(outcome, Ok(anns_key()));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn a_change_must_name_a_field() {
    let nothing = KeyChanges { name: None, active: None };

    let (outcome, journal) = scene_with(&[&ann()])
        .run(|d| d.update_key(&signed_in(&ann()), &Target::Own, ANNS_KEY, nothing));

    let problem = Problem::rule("At least one field must be provided for update");
    assert_eq!(outcome, Err(problem.at("").into()));
    journal.is_without_commit();
}

#[test]
fn a_key_does_not_switch_on_a_broader_one() {
    let mut scene = Scene::with(&[&ann()]);
    scene.keys = vec![short_lived(), ApiKey { active: false, ..anns_key() }];

    let (outcome, journal) = scene
        .run(|d| d.update_key(&ann_with(&short_lived()), &Target::Own, ANNS_KEY, switching(true)));

    assert_eq!(outcome, Err(Denial::BroaderKey.into()));
    journal.is_only_a_denial();
}

#[test]
fn a_key_may_switch_off_a_broader_one() {
    let mut scene = scene_with(&[&ann()]);
    scene.keys.push(short_lived());

    let (outcome, _) = scene
        .run(|d| d.update_key(&ann_with(&short_lived()), &Target::Own, ANNS_KEY, switching(false)));

    assert_eq!(outcome, Ok(ApiKey { active: false, ..anns_key() }));
}

#[test]
fn a_session_an_equal_key_or_a_key_for_others_keys_switches_a_key_on() {
    for (caller, owner) in [
        (signed_in(&ann()), Target::Own),
        (with_key(&ann(), None), Target::Own),
        (with_key(&admin(), Some(&["keys:write"])), ANN.into()),
    ] {
        let mut scene = Scene::with(&[&admin(), &ann()]);
        scene.keys.push(ApiKey { active: false, ..anns_key() });
        scene.keys.extend(caller.key().cloned());
        let (outcome, journal) =
            scene.run(|d| d.update_key(&caller, &owner, ANNS_KEY, switching(true)));

        assert_eq!(outcome, Ok(anns_key()));
        assert_eq!(journal.details()["fields"], json!(["is_active"]));
    }
}

#[test]
fn a_deleted_key_is_audited_by_its_id_and_owner() {
    for (caller, owner) in managers() {
        let (_, journal) =
            scene_with(&[&admin(), &ann()]).run(|d| d.delete_key(&caller, &owner, ANNS_KEY));

        assert_eq!(journal.steps, ["delete key", "audit key_deleted", "commit"]);
        assert_eq!(journal.entries[0].resource_id, Some(ANNS_KEY.to_string()));
        assert_eq!(journal.entries[0].subject, Some(ann().uuid.to_string()));
    }
}

#[test]
fn a_key_deletes_the_key_that_it_names_and_not_itself() {
    let mut scene = scene_with(&[&ann()]);
    scene.keys.push(short_lived());
    scene.mocks.db.keys.expect_delete().with(eq(ANNS_KEY)).once().return_const(Ok(()));

    let (outcome, _) =
        scene.run(|d| d.delete_key(&ann_with(&short_lived()), &Target::Own, ANNS_KEY));

    assert_eq!(outcome, Ok(()));
}
