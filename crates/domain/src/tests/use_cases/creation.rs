//! Accounts that an admin or the operator makes.

use serde_json::json;

use crate::access::{Caller, Denial};
use crate::accounts::{Account, AccountId, Approval, Identity, NewAccount, Seeded, Username};
use crate::mocks::{NOW, account, role, signed_in, with_key};
use crate::passwords::Password;
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::roles::{RoleChoice, RoleId};
use crate::storage::StoreError;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    admin, ann, email, hash_of_new_password, moderator, new_password, password,
};
use crate::{Doorward, Error, Fault, Problem, Refusal, Result};

pub(super) fn new_account() -> NewAccount {
    NewAccount {
        identity: Identity { email: Some(email("new@example.com")), ..Identity::default() },
        password: new_password(),
        roles: RoleChoice::default(),
        enabled: true,
    }
}

fn seed(doorward: &Doorward, address: &str) -> Result<Seeded> {
    let username = Username::parse("root").ok();
    doorward.seed_admin(&Caller::operator(), email(address), username, || Ok(new_password()))
}

fn unasked() -> Result<Password> {
    panic!("no password is needed")
}

/// A scene in which `rival` takes the address between the first look and the insert.
fn race_lost_to(rival: Account) -> Scene {
    let mut scene = Scene::with(&[&rival]);
    let accounts = &mut scene.mocks.db.accounts;
    accounts.expect_find().once().return_const(Ok(None));
    accounts.expect_insert().return_const(Err(StoreError::Taken(Refusal::EmailTaken)));
    scene
}

#[test]
fn a_made_account_needs_neither_verification_nor_approval() {
    let mut scene = Scene::with(&[&admin()]);
    scene.mocks.policy.require_approval = true;

    let (outcome, journal) = scene.run(|d| d.create_account(&signed_in(&admin()), new_account()));

    let made = outcome.unwrap();
    let expected = Account {
        id: AccountId(100),
        email: Some(email("new@example.com")),
        email_confirmed: true,
        admitted: true,
        password: hash_of_new_password(),
        approval: Some(Approval { by: Some("user1@example.com".into()), at: Some(NOW) }),
        roles: vec![role(User)],
        ..Account::blank(made.uuid, NOW)
    };
    assert_eq!(made, expected);
    assert_eq!(
        journal.steps,
        ["lock governance", "insert new@example.com", "audit user_created", "commit"]
    );
    assert_eq!(journal.saved, Some(Account { id: AccountId(0), ..expected }));
}

#[test]
fn an_account_starts_with_the_roles_and_standing_that_its_maker_chose() {
    let roles = RoleChoice::Names(vec![Auditor.into(), User.into()]);
    let new = NewAccount { roles, enabled: false, ..new_account() };

    let (_, journal) =
        Scene::with(&[&admin()]).run(|d| d.create_account(&signed_in(&admin()), new));

    assert_eq!(journal.details()["roles"], json!(["user", "auditor"]));
    let saved = journal.saved.unwrap();
    assert_eq!(saved.roles, [role(User), role(Auditor)]);
    assert!(saved.disabled);
}

#[test]
fn an_account_without_an_address_has_no_confirmed_one() {
    let identity = Identity { username: Username::parse("bob").ok(), ..Identity::default() };
    let new = NewAccount { identity, ..new_account() };

    let (outcome, _) = Scene::with(&[]).run(|d| d.create_account(&Caller::operator(), new));

    let made = outcome.unwrap();
    assert!(!made.email_confirmed);
    assert!(made.admitted);
}

#[test]
fn a_generated_first_password_must_be_changed() {
    let (outcome, _) = Scene::with(&[]).run(|d| {
        let new = NewAccount { password: d.generate_password()?, ..new_account() };
        d.create_account(&Caller::operator(), new)
    });
    assert!(outcome.unwrap().must_change_password);
}

#[test]
fn making_an_account_takes_its_permission() {
    for caller in [signed_in(&ann()), with_key(&admin(), Some(&["read"]))] {
        let (outcome, journal) =
            Scene::with(&[&admin(), &ann()]).run(|d| d.create_account(&caller, new_account()));

        assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn nobody_makes_an_account_that_holds_more_than_they_do() {
    let moderator = moderator(&["users:write"]);
    let narrow_key = with_key(&admin(), Some(&["users:write"]));
    for caller in [&signed_in(&moderator), &narrow_key] {
        for role in [Auditor, Admin] {
            let mut scene = Scene::with(&[&admin(), &moderator]);
            scene.keys.extend(narrow_key.key().cloned());
            let new = NewAccount { roles: RoleChoice::Ids(vec![role.id()]), ..new_account() };
            let (outcome, journal) = scene.run(|d| d.create_account(caller, new));

            assert_eq!(outcome, Err(Denial::Outranked.into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn invalid_input_is_blamed_on_its_field() {
    let nameless = NewAccount { identity: Identity::default(), ..new_account() };
    let guessable = NewAccount { password: password("new@example.com"), ..new_account() };
    let miscast = NewAccount { roles: RoleChoice::Ids(vec![RoleId(9)]), ..new_account() };
    for (new, invalid) in [
        (nameless, Problem::Missing.at("email")),
        (guessable, Problem::CommonPassword.at("password")),
        (miscast, Problem::UnknownRole("9".into()).at("role_ids")),
    ] {
        let (outcome, journal) =
            Scene::with(&[]).run(|d| d.create_account(&Caller::operator(), new));

        assert_eq!(outcome, Err(invalid.into()));
        journal.is_without_commit();
    }
}

#[test]
fn an_address_that_is_taken_is_refused() {
    let mut scene = Scene::with(&[]);
    let taken = StoreError::Taken(Refusal::EmailTaken);
    scene.mocks.db.accounts.expect_insert().return_const(Err(taken));

    let (outcome, journal) = scene.run(|d| d.create_account(&Caller::operator(), new_account()));

    assert_eq!(outcome, Err(Refusal::EmailTaken.into()));
    journal.is_without_commit();
}

#[test]
fn seeding_makes_an_admin_if_the_address_has_no_account() {
    let (outcome, journal) = Scene::with(&[]).run(|d| seed(d, "new@example.com"));

    let Ok(Seeded::Created(made)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(made.roles, [role(Admin)]);
    assert_eq!(made.username, Username::parse("root").ok());
    assert_eq!(made.password, hash_of_new_password());
    assert!(!made.disabled);
    assert_eq!(
        journal.steps,
        ["lock governance", "insert new@example.com", "audit user_created", "commit"]
    );
}

#[test]
fn seeding_leaves_an_existing_admin_alone() {
    let (outcome, journal) = Scene::with(&[&admin()])
        .run(|d| d.seed_admin(&Caller::operator(), email("USER1@example.com"), None, unasked));

    let Ok(Seeded::AlreadyAdmin(found)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(found, admin());
    journal.is_without_commit();
}

#[test]
fn seeding_never_promotes_an_existing_account() {
    let (outcome, journal) = Scene::with(&[&ann()])
        .run(|d| d.seed_admin(&Caller::operator(), email("user2@example.com"), None, unasked));

    assert_eq!(outcome.unwrap_err(), Refusal::NotAnAdmin.into());
    journal.is_without_commit();
}

#[test]
fn seeding_tells_nobody_without_the_permission_who_is_an_admin() {
    let auditor = signed_in(&account(3, Auditor));

    let (outcome, journal) = Scene::with(&[&admin()])
        .run(|d| d.seed_admin(&auditor, email("user1@example.com"), None, unasked));

    assert_eq!(outcome.unwrap_err(), Denial::Lacks("users:write".into()).into());
    journal.is_only_a_denial();
}

#[test]
fn seeding_stops_if_no_password_can_be_had() {
    let failure = Error::from(Fault::new("no terminal"));

    let (outcome, journal) = Scene::with(&[]).run(|d| {
        d.seed_admin(&Caller::operator(), email("new@example.com"), None, || Err(failure.clone()))
    });

    assert_eq!(outcome.unwrap_err(), failure);
    journal.is_without_commit();
}

#[test]
fn seeding_accepts_an_admin_that_another_process_made_meanwhile() {
    let (outcome, journal) = race_lost_to(admin()).run(|d| seed(d, "user1@example.com"));

    let Ok(Seeded::AlreadyAdmin(found)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(found, admin());
    journal.is_without_commit();
}

#[test]
fn seeding_refuses_an_address_that_someone_registered_meanwhile() {
    let (outcome, journal) = race_lost_to(ann()).run(|d| seed(d, "user2@example.com"));

    assert_eq!(outcome.unwrap_err(), Refusal::NotAnAdmin.into());
    journal.is_without_commit();
}

#[test]
fn seeding_refuses_a_username_that_is_taken() {
    let mut scene = Scene::with(&[]);
    let taken = StoreError::Taken(Refusal::UsernameTaken);
    scene.mocks.db.accounts.expect_insert().return_const(Err(taken));

    let (outcome, journal) = scene.run(|d| seed(d, "new@example.com"));

    assert_eq!(outcome.unwrap_err(), Refusal::UsernameTaken.into());
    journal.is_without_commit();
}
