//! Changing an account's names, roles and standing.

use chrono::TimeDelta;
use serde_json::json;

use crate::access::{Caller, Denial};
use crate::accounts::{
    Account, AccountChanges, PersonName, PhoneNumber, Profile, ProfileChanges, Target, Username,
};
use crate::mocks::{NOW, account, role, signed_in, with_key};
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::{RoleChoice, RoleName};
use crate::storage::StoreError;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ADMIN, ANN, admin, ann, anns_links, moderator};
use crate::{Error, Problem, Refusal, Resource};

fn renaming() -> AccountChanges {
    AccountChanges { username: Username::parse("ann").ok(), ..AccountChanges::default() }
}

fn making(role: BuiltInRole) -> AccountChanges {
    AccountChanges { roles: Some(RoleChoice::Ids(vec![role.id()])), ..AccountChanges::default() }
}

fn disabling() -> AccountChanges {
    AccountChanges { enabled: Some(false), ..AccountChanges::default() }
}

#[test]
fn an_owner_changes_their_names_and_profile_without_a_password() {
    let before = Account { updated_at: NOW - TimeDelta::days(1), ..ann() };
    let phone_number = PhoneNumber::parse("+123").ok();
    let changes = AccountChanges {
        first_name: PersonName::parse("Ann").ok(),
        last_name: PersonName::parse("Lee").ok(),
        profile: ProfileChanges { phone_number: Some(phone_number.clone()), ..Default::default() },
        ..renaming()
    };

    let (outcome, journal) = Scene::with(&[&before])
        .run(|d| d.update_account(&signed_in(&before), &Target::Own, changes));

    let after = Account {
        username: Username::parse("ann").ok(),
        first_name: PersonName::parse("Ann").unwrap(),
        last_name: PersonName::parse("Lee").unwrap(),
        profile: Profile { phone_number, ..Profile::default() },
        updated_at: NOW,
        ..before
    };
    assert_eq!(outcome, Ok(after.clone()));
    assert_eq!(journal.steps, ["update user2@example.com", "audit user_updated", "commit"]);
    assert_eq!(
        journal.details()["fields"],
        json!(["username", "first_name", "last_name", "phone_number"])
    );
    assert_eq!(journal.saved, Some(after));
}

#[test]
fn a_change_applies_to_the_account_as_it_is_stored_now() {
    let stored = Account { password_version: 3, roles: vec![role(Auditor)], ..ann() };

    let (_, journal) = Scene::with(&[&stored])
        .run(|d| d.update_account(&signed_in(&ann()), &Target::Own, renaming()));

    assert_eq!(journal.saved, Some(Account { username: Username::parse("ann").ok(), ..stored }));
}

#[test]
fn a_change_that_changes_nothing_leaves_no_trace() {
    let auditor = Account { roles: vec![role(User), role(Auditor)], ..ann() };
    let changes = AccountChanges {
        roles: Some(RoleChoice::Single { role: Auditor.into(), known: BuiltInRole::ALL }),
        email: auditor.email.clone(),
        ..AccountChanges::default()
    };
    let scene = Scene::with(&[&admin(), &auditor]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), changes));

    assert_eq!(outcome, Ok(auditor));
    assert_eq!(journal.steps, ["lock governance", "commit"]);
}

#[test]
fn changing_another_account_takes_its_permission() {
    let reader = moderator(&["users:read"]);
    let scene = Scene::with(&[&ann(), &reader]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&reader), &ANN.into(), renaming()));

    assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()));
    journal.is_only_a_denial();
}

#[test]
fn ones_own_roles_and_standing_take_the_permission_too() {
    for changes in [making(Admin), making(User), disabling()] {
        let (outcome, journal) = Scene::with(&[&ann()])
            .run(|d| d.update_account(&signed_in(&ann()), &Target::Own, changes));

        assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn a_key_that_only_reads_does_not_change_its_account() {
    let reader = with_key(&ann(), Some(&["read"]));

    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.update_account(&reader, &Target::Own, renaming()));

    assert_eq!(outcome, Err(Denial::OutOfScope.into()));
    journal.is_only_a_denial();
}

#[test]
fn an_unknown_account_is_not_found() {
    let (outcome, journal) = Scene::with(&[&admin()])
        .run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), renaming()));

    assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
    journal.is_without_commit();
}

#[test]
fn nobody_changes_an_account_that_holds_more_than_they_do() {
    let moderator = moderator(&["users:write"]);
    let scene = Scene::with(&[&account(2, Auditor), &moderator]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&moderator), &ANN.into(), renaming()));

    assert_eq!(outcome, Err(Denial::Outranked.into()));
    journal.is_only_a_denial();
}

#[test]
fn nobody_hands_out_a_role_that_holds_more_than_they_do() {
    let moderator = moderator(&["users:write"]);
    for target in [ANN.into(), Target::Own] {
        for role in [Auditor, Admin] {
            let scene = Scene::with(&[&ann(), &moderator]);
            let (outcome, journal) =
                scene.run(|d| d.update_account(&signed_in(&moderator), &target, making(role)));

            assert_eq!(outcome, Err(Denial::Outranked.into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn an_unknown_role_is_invalid() {
    let roles = Some(RoleChoice::Add(RoleName::parse("wizard").unwrap()));
    let changes = AccountChanges { roles, ..AccountChanges::default() };
    let scene = Scene::with(&[&admin(), &ann()]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), changes));

    assert_eq!(outcome, Err(Problem::UnknownRole("wizard".into()).at("role").into()));
    journal.is_without_commit();
}

#[test]
fn new_roles_void_the_reset_tokens_that_admins_made_for_the_account() {
    let mut scene = Scene::with(&[&admin(), &ann()]);
    scene.links = anns_links();

    let (_, journal) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), making(Auditor)));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "update user2@example.com",
            "set roles auditor",
            "delete link 4",
            "audit roles_changed",
            "commit"
        ]
    );
    assert_eq!(journal.details()["roles"], json!(["auditor"]));
}

#[test]
fn a_demoted_admin_loses_the_reset_tokens_that_they_made() {
    let scene = Scene::with(&[&admin(), &account(2, Admin)]);

    let (_, journal) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), making(User)));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "update user2@example.com",
            "set roles user",
            "delete links by 2",
            "audit roles_changed",
            "commit"
        ]
    );
}

#[test]
fn disabling_an_account_is_audited_as_a_ban() {
    let scene = Scene::with(&[&admin(), &ann()]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), disabling()));

    assert_eq!(outcome, Ok(Account { disabled: true, ..ann() }));
    assert_eq!(
        journal.steps,
        ["lock governance", "update user2@example.com", "audit user_disabled", "commit"]
    );
}

#[test]
fn not_even_the_operator_demotes_or_disables_the_last_admin() {
    for (changes, refusal) in
        [(making(User), Refusal::DemoteLastAdmin), (disabling(), Refusal::DisableLastAdmin)]
    {
        let scene = Scene::with(&[&admin(), &ann()]);
        let (outcome, journal) =
            scene.run(|d| d.update_account(&Caller::operator(), &ADMIN.into(), changes));

        assert_eq!(outcome, Err(refusal.into()));
        journal.is_without_commit();
    }
}

#[test]
fn another_admin_is_found_beyond_a_page_of_banned_ones() {
    let mut scene = Scene::with(&[&admin()]);
    scene.accounts.extend((2..=150).map(|id| Account { disabled: id < 150, ..account(id, Admin) }));

    let (outcome, _) =
        scene.run(|d| d.update_account(&signed_in(&admin()), &Target::Own, making(User)));

    assert_eq!(outcome, Ok(account(1, User)));
}

#[test]
fn a_username_that_is_taken_is_refused() {
    let mut scene = Scene::with(&[&ann()]);
    let taken = StoreError::Taken(Refusal::UsernameTaken);
    scene.mocks.db.accounts.expect_update().return_const(Err(taken));

    let (outcome, journal) =
        scene.run(|d| d.update_account(&signed_in(&ann()), &Target::Own, renaming()));

    assert_eq!(outcome, Err(Refusal::UsernameTaken.into()));
    journal.is_without_commit();
}
