//! Deleting all keys at once.

use super::anns_key;
use crate::access::{Caller, Denial};
use crate::accounts::Target;
use crate::mocks::{key, signed_in, with_key};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ADMIN, ANN, admin, ann, moderator};
use crate::{Error, Resource};

fn with_anns_keys() -> Scene {
    Scene { keys: vec![anns_key(), key(&ann(), None)], ..Scene::with(&[&admin(), &ann()]) }
}

#[test]
fn the_owner_an_admin_or_the_operator_deletes_them_all_and_the_count_is_audited() {
    for (caller, owner) in [
        (signed_in(&ann()), Target::Own),
        (signed_in(&admin()), ANN.into()),
        (Caller::operator(), ANN.into()),
    ] {
        let (outcome, journal) = with_anns_keys().run(|d| d.delete_all_keys(&caller, &owner));

        assert_eq!(outcome, Ok(2));
        assert_eq!(journal.steps, ["delete keys of 2", "audit keys_deleted", "commit"]);
        assert_eq!(journal.details()["count"], 2);
    }
}

#[test]
fn a_key_for_managing_keys_deletes_all_of_its_admin_owners() {
    let scopes = Some(&["keys:write"][..]);
    let scene = Scene { keys: vec![key(&admin(), scopes)], ..Scene::with(&[&admin()]) };
    let (outcome, _) = scene.run(|d| d.delete_all_keys(&with_key(&admin(), scopes), &Target::Own));
    assert_eq!(outcome, Ok(1));
}

#[test]
fn only_another_admin_deletes_an_admins_keys() {
    for (account, denial) in [
        (ann(), Denial::Lacks("keys:write".into())),
        (moderator(&["keys:write"]), Denial::Outranked),
    ] {
        let (outcome, journal) = Scene::with(&[&admin(), &account])
            .run(|d| d.delete_all_keys(&signed_in(&account), &ADMIN.into()));

        assert_eq!(outcome, Err(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_account_has_no_keys_to_delete() {
    let (outcome, _) =
        Scene::with(&[]).run(|d| d.delete_all_keys(&Caller::operator(), &ANN.into()));
    assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
}

#[test]
fn everyones_keys_go_together_with_an_entry_for_each_account_that_had_some() {
    let (outcome, journal) = with_anns_keys().run(|d| d.delete_everyones_keys());

    assert_eq!(outcome, Ok(2));
    assert_eq!(journal.steps, ["delete keys of 2", "audit keys_deleted", "commit"]);
}
