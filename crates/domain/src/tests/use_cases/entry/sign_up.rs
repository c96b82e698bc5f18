//! Closed sign-up, listed domains, and two people who sign up with one e-mail address.

use crate::access::Dialect;
use crate::accounts::{Account, AccountChanges, Identity, NewAccount, Target, Username};
use crate::internal::{FieldRule, Provenance, Requirement};
use crate::mocks::signed_in;
use crate::roles::RoleChoice;
use crate::storage::StoreError;
use crate::tests::fixtures::{closed, only_at};
use crate::tests::scene::{Journal, RIGHT_PASSWORD, Scene};
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann, ann_with_password, counter, email, new_password, origin, password,
    right_password, unverified_ann,
};
use crate::{Doorward, Error, Refusal};

fn at(address: &str) -> Identity {
    Identity { email: Some(email(address)), ..Identity::default() }
}

fn moving_to(address: &str) -> AccountChanges {
    let current_password = Some(right_password());
    AccountChanges { email: Some(email(address)), current_password, ..AccountChanges::default() }
}

fn register_both_ways(doorward: &Doorward, identity: &Identity) -> Vec<Option<Error>> {
    let password = new_password();
    vec![
        doorward.register(&origin(), identity.clone(), &password).err(),
        doorward.register_and_sign_in(&origin(), Dialect::Main, identity.clone(), &password).err(),
    ]
}

/// Signs up with the e-mail address of `holder`, which is refused.
#[track_caller]
fn sign_up_again(holder: &Account, provenance: Option<Provenance>, typed: &str) -> Journal {
    let mut scene = Scene::with(&[holder]);
    scene.provenances.extend(provenance.map(|it| (holder.id, it)));
    scene
        .mocks
        .db
        .accounts
        .expect_insert()
        .return_const(Err(StoreError::Taken(Refusal::EmailTaken)));
    let (outcome, journal) =
        scene.run(|d| d.register(&origin(), at("USER2@example.com"), &password(typed)));
    assert_eq!(outcome.unwrap_err(), Refusal::EmailTaken.into());
    journal
}

#[test]
fn every_way_to_register_is_held_to_the_policy() {
    let unaddressed = Identity { username: Username::parse("eve").ok(), ..Identity::default() };
    for (entry, identity, error) in [
        (closed(), at("eve@example.com"), Error::from(Requirement::OpenSignUp.unmet())),
        (
            only_at(&["example.com"]),
            at("eve@example.org"),
            FieldRule::AllowedDomain.broken().at("email").into(),
        ),
        (
            only_at(&["example.com"]),
            unaddressed,
            FieldRule::AddressRequired.broken().at("email").into(),
        ),
    ] {
        let (errors, journal) =
            Scene::with(&[]).under(entry).run(|d| register_both_ways(d, &identity));

        assert_eq!(errors, vec![Some(error); 2]);
        journal.is_without_commit();
    }
}

#[test]
fn with_listed_domains_a_new_account_waits_for_its_link_whatever_else_is_set() {
    let mut scene = Scene::with(&[]).under(only_at(&["example.com"]));
    scene.mocks.policy.require_verified_email = false;

    let (waits, _) = scene.run(|d| {
        let registered = d.register(&origin(), at("new@example.com"), &new_password()).unwrap();
        registered.account.awaits_verification(d.policy())
    });

    assert!(waits);
}

#[test]
fn an_admin_makes_and_moves_accounts_whatever_the_policy() {
    for entry in [closed(), only_at(&["example.com"])] {
        let identity = at("new@example.org");
        let new = NewAccount {
            identity,
            password: new_password(),
            roles: RoleChoice::default(),
            enabled: true,
        };
        let caller = signed_in(&admin());
        let (errors, _) = Scene::with(&[&admin(), &ann()]).under(entry).run(|d| {
            [
                d.create_account(&caller, new).err(),
                d.update_account(&caller, &ANN.into(), moving_to("ann@example.org")).err(),
            ]
        });

        assert_eq!(errors, [None, None]);
    }
}

#[test]
fn a_member_moves_only_to_a_listed_domain() {
    let refused = Some(Error::from(FieldRule::AllowedDomain.broken().at("email")));
    for (address, expected) in [("ann@example.com", None), ("ann@example.org", refused)] {
        let ann = ann_with_password();
        let caller = signed_in(&ann);
        let (errors, _) = Scene::with(&[&ann]).under(only_at(&["example.com"])).run(|d| {
            [
                d.update_account(&caller, &Target::Own, moving_to(address)).err(),
                d.request_address_change(&caller, email(address), &right_password()).err(),
            ]
        });

        assert_eq!(errors, [expected.clone(), expected]);
    }
}

#[test]
fn a_second_sign_up_with_another_password_contests_the_first() {
    for (provenance, step) in [
        (Provenance::SignUp, "note contested_sign_up"),
        (Provenance::Change, "note contested_change"),
    ] {
        let journal = sign_up_again(&unverified_ann(), Some(provenance), "an uncommon one");
        assert_eq!(journal.steps, ["count contest from *: 1", step, "commit"]);
    }
}

#[test]
fn once_contested_an_address_stays_so_whatever_password_comes() {
    let journal =
        sign_up_again(&unverified_ann(), Some(Provenance::ContestedSignUp), RIGHT_PASSWORD);
    assert_eq!(journal.steps, ["count contest from *: 1", "note contested_sign_up", "commit"]);
}

#[test]
fn an_account_that_takes_a_contested_address_is_contested_from_the_start() {
    let mut scene = Scene::with(&[]);
    scene.counters.push(("contest/", "*", counter(1)));

    let (_, journal) = scene.run(|d| d.register(&origin(), at("bob@example.com"), &new_password()));

    assert!(journal.steps.contains(&"note contested_sign_up".into()), "{:?}", journal.steps);
}

#[test]
fn signing_up_twice_with_one_password_contests_nothing() {
    sign_up_again(&unverified_ann(), Some(Provenance::SignUp), RIGHT_PASSWORD).is_without_commit();
}

#[test]
fn nobody_contests_a_confirmed_account() {
    sign_up_again(&ann(), Some(Provenance::SignUp), "an uncommon one").is_without_commit();
}

#[test]
fn an_unverified_account_that_an_import_brought_can_be_contested() {
    sign_up_again(&unverified_ann(), None, "an uncommon one")
        .includes(&["note contested_import", "commit"]);
}

#[test]
fn adapters_can_read_the_policy_that_was_set() {
    let (entry, _) = Scene::with(&[]).run(|d| {
        Doorward::new(d.ports.clone(), d.policy().clone())
            .with_entry_policy(closed())
            .entry_policy()
            .clone()
    });
    assert_eq!(entry, closed());
}
