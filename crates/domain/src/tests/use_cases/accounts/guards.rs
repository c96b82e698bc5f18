//! What keeps a change from costing the server its admin, or giving it a stranger for one.

use crate::Refusal;
use crate::access::{Admission, Caller, Denial};
use crate::accounts::{Account, AccountChanges, AccountRef, PersonName, Target, Username};
use crate::internal::{EntryPolicy, FieldRule, ShownFields};
use crate::mocks::{account, key, signed_in, with_key};
use crate::passwords::PasswordHash;
use crate::roles::BuiltInRole::{Admin, User};
use crate::roles::RoleChoice;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ADMIN, ANN, admin, ann, email, hash_of_new_password, unverified_ann,
};

fn demoting() -> AccountChanges {
    AccountChanges { roles: Some(RoleChoice::Ids(vec![User.id()])), ..AccountChanges::default() }
}

fn verifying() -> ShownFields {
    ShownFields { verified: Some(true), ..ShownFields::default() }
}

#[test]
fn a_scoped_key_does_not_ban_demote_or_delete_its_admin_owner() {
    let scopes = Some(&["users:write", "users:delete"][..]);
    let caller = with_key(&admin(), scopes);
    let scene =
        Scene { keys: vec![key(&admin(), scopes)], ..Scene::with(&[&admin(), &account(5, Admin)]) };
    let banning = AccountChanges { enabled: Some(false), ..AccountChanges::default() };
    let renaming =
        AccountChanges { username: Username::parse("other").ok(), ..AccountChanges::default() };

    let (errors, _) = scene.run(|d| {
        vec![
            d.update_account(&caller, &ADMIN.into(), banning).err(),
            d.update_account(&caller, &ADMIN.into(), demoting()).err(),
            d.update_account(&caller, &Target::Own, demoting()).err(),
            d.update_account(&caller, &Target::Own, renaming).err(),
            d.disable_own_account(&caller).err(),
            d.delete_account(&caller, &Target::Own).err(),
        ]
    });

    assert_eq!(errors, vec![Some(Denial::Outranked.into()); 6]);
}

#[test]
fn a_scoped_key_edits_its_admin_owners_profile() {
    let scopes = Some(&["users:write"][..]);
    let scene = Scene { keys: vec![key(&admin(), scopes)], ..Scene::with(&[&admin()]) };
    let first_name = PersonName::parse("Root").unwrap();
    let changes = AccountChanges {
        first_name: Some(first_name.clone()),
        enabled: Some(true),
        ..AccountChanges::default()
    };

    let (outcome, _) =
        scene.run(|d| d.update_account(&with_key(&admin(), scopes), &Target::Own, changes));

    assert_eq!(outcome.unwrap().first_name, first_name);
}

#[test]
fn only_an_admin_who_can_sign_in_counts_as_another() {
    let unaddressed = Account {
        email: None,
        email_confirmed: false,
        admitted: false,
        username: Username::parse("root2").ok(),
        password: Some(PasswordHash::from_stored("hash".into())),
        ..account(5, Admin)
    };
    let unverified = Account {
        email_confirmed: false,
        admitted: false,
        password: hash_of_new_password(),
        ..account(5, Admin)
    };
    for (other, widest_admission, counts) in [
        (unaddressed.clone(), Admission::AddressOptional, true),
        (unaddressed.clone(), Admission::Full, false),
        (Account { password: None, ..unaddressed }, Admission::AddressOptional, false),
        (unverified, Admission::AddressOptional, false),
    ] {
        let scene = Scene::with(&[&admin(), &other])
            .under(EntryPolicy { widest_admission, ..Default::default() });
        let caller = signed_in(&admin());
        let (errors, _) = scene.run(|d| {
            [
                d.delete_account(&caller, &Target::Own).err(),
                d.disable_own_account(&caller).err(),
                d.update_account(&caller, &Target::Own, demoting()).err(),
            ]
        });

        let refusals =
            [Refusal::DeleteLastAdmin, Refusal::DisableLastAdmin, Refusal::DemoteLastAdmin];
        assert_eq!(errors, refusals.map(|refusal| (!counts).then(|| refusal.into())), "{other:?}");
    }
}

#[test]
fn the_operator_grants_nothing_to_an_unconfirmed_address() {
    let named = AccountRef::Login((&email("user2@example.com")).into());
    let changes =
        AccountChanges { roles: Some(RoleChoice::Add(Admin.into())), ..Default::default() };
    let scene = Scene::with(&[&Account { email_confirmed: false, ..ann() }]);

    let (outcome, journal) =
        scene.run(|d| d.update_account(&Caller::operator(), &named.into(), changes));

    assert_eq!(outcome, Err(FieldRule::UnconfirmedName.broken().at("").into()));
    journal.is_without_commit();
}

#[test]
fn an_admin_marks_an_address_as_verified_and_that_is_audited() {
    let (outcome, journal) = Scene::with(&[&admin(), &unverified_ann()]).run(|d| {
        d.edit_account(&signed_in(&admin()), &ANN.into(), AccountChanges::default(), &verifying())
    });

    assert_eq!(outcome, Ok(ann()));
    assert_eq!(journal.steps, ["update user2@example.com", "audit email_verified", "commit"]);
}

#[test]
fn a_member_gives_themselves_neither_a_verification_nor_a_role() {
    let member = Account { email_confirmed: false, ..ann() };
    let promoting = ShownFields { role: Some(RoleChoice::Add(Admin.into())), ..Default::default() };
    for (shown, denial) in
        [(verifying(), Denial::OwnAccount), (promoting, Denial::Lacks("users:write".into()))]
    {
        let (outcome, journal) = Scene::with(&[&member]).run(|d| {
            d.edit_account(&signed_in(&member), &Target::Own, AccountChanges::default(), &shown)
        });

        assert_eq!(outcome, Err(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn a_denied_deletion_is_audited_with_the_caller_as_actor_and_the_victim_as_target() {
    let (_, journal) = Scene::with(&[&admin(), &ann()])
        .run(|d| d.delete_other_account(&signed_in(&ann()), &ADMIN));

    assert_eq!(journal.details()["actor"], "user2@example.com");
    assert_eq!(journal.details()["target"], "user1@example.com");
}
