//! Reading accounts.

use crate::access::{Caller, Denial};
use crate::accounts::{AccountCounts, AccountFilter, Target};
use crate::mocks::{account, signed_in, with_key};
use crate::roles::BuiltInRole::{Auditor, User};
use crate::roles::PermissionInfo;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ADMIN, ANN, admin, ann, moderator, permission_names};
use crate::{Doorward, Error, Page, Resource, Result, Window};

type Read = fn(&Doorward, &Caller) -> Result<()>;

const READS_OF_OTHERS: [Read; 4] = [
    |d, caller| d.account(caller, &ANN.into()).map(drop),
    |d, caller| d.account_with_permissions(caller, &ANN.into()).map(drop),
    |d, caller| d.accounts(caller, &AccountFilter::default(), Window::ALL).map(drop),
    |d, caller| d.account_counts(caller).map(drop),
];

#[test]
fn reading_about_others_takes_its_permission() {
    for read in READS_OF_OTHERS {
        for caller in [signed_in(&account(3, Auditor)), with_key(&admin(), Some(&["audit:read"]))] {
            let (outcome, journal) = Scene::with(&[&ann()]).run(|d| read(d, &caller));

            assert_eq!(outcome, Err(Denial::Lacks("users:read".into()).into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn even_a_key_without_any_scope_reads_its_own_account() {
    let (outcome, journal) =
        Scene::with(&[]).run(|d| d.account(&with_key(&ann(), Some(&[])), &Target::Own));

    assert_eq!(outcome, Ok(ann()));
    journal.is_without_commit();
}

#[test]
fn naming_an_account_takes_the_permission_even_if_it_is_ones_own() {
    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.account(&signed_in(&ann()), &ANN.into()));

    assert_eq!(outcome, Err(Denial::Lacks("users:read".into()).into()));
    journal.is_only_a_denial();
}

#[test]
fn the_operator_has_no_account_of_their_own() {
    let (outcome, journal) = Scene::with(&[]).run(|d| d.account(&Caller::operator(), &Target::Own));

    assert_eq!(outcome, Err(Denial::SessionRequired.into()));
    journal.is_only_a_denial();
}

#[test]
fn a_reader_reads_even_an_account_that_holds_more_than_they_do() {
    let reader = signed_in(&moderator(&["users:read"]));

    let (outcome, journal) = Scene::with(&[&admin()]).run(|d| d.account(&reader, &ADMIN.into()));

    assert_eq!(outcome, Ok(admin()));
    journal.is_without_commit();
}

#[test]
fn an_unknown_account_is_not_found() {
    for read in &READS_OF_OTHERS[..2] {
        let (outcome, journal) = Scene::with(&[]).run(|d| read(d, &signed_in(&admin())));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
        journal.is_without_commit();
    }
}

#[test]
fn an_account_comes_with_its_own_permissions_and_not_the_readers() {
    let names = permission_names(&["users:read", "audit:read"]);
    let known = Vec::from_iter((1..).zip(names).map(|(id, name)| PermissionInfo {
        id,
        name,
        description: String::new(),
    }));
    let auditor = account(2, Auditor);
    let mut scene = Scene::with(&[&auditor]);
    scene.mocks.db.roles.expect_permissions().return_const(Ok(known.clone()));

    let (outcome, _) = scene.run(|d| d.account_with_permissions(&signed_in(&admin()), &ANN.into()));

    assert_eq!(outcome, Ok((auditor, vec![known[1].clone()])));
}

#[test]
fn the_list_keeps_to_the_filter_and_the_window() {
    let scene = Scene::with(&[&admin(), &ann(), &account(3, User)]);
    let users = AccountFilter { role: Some(User.into()), ..AccountFilter::default() };

    let (outcome, _) = scene.run(|d| d.accounts(&signed_in(&admin()), &users, Window::page(1, 1)));

    assert_eq!(outcome, Ok(Page { items: vec![ann()], next: Some(2), total: Some(2) }));
}

#[test]
fn a_key_that_only_reads_gets_the_counts() {
    let counts = AccountCounts { total: 9, disabled: 4, admins: 3, unverified: 2, unapproved: 1 };
    let mut scene = Scene::with(&[]);
    scene.mocks.db.accounts.expect_counts().return_const(Ok(counts));

    let (outcome, _) = scene.run(|d| d.account_counts(&with_key(&admin(), Some(&["read"]))));

    assert_eq!(outcome, Ok(counts));
}
