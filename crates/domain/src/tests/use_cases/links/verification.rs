//! Proving that an e-mail address is one's own.

use mockall::predicate::eq;
use serde_json::json;
use uuid::Uuid;

use super::{CHANGE_ADDRESS, Kind, VERIFY, code_for, watch_links, with_links};
use crate::accounts::{Account, Username};
use crate::links::Purpose;
use crate::mocks::signed_in;
use crate::storage::StoreError;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    admin, after_password_check, ann, anns_links, counter, email, enrolled_ann, link, origin,
    right_password, unverified_ann,
};
use crate::{Doorward, Refusal, Result};

fn verify(doorward: &Doorward, kind: Kind) -> Result<Account> {
    doorward.verify_email(&origin(), &code_for(kind))
}

fn ask_for(doorward: &Doorward, address: &str) -> Result<()> {
    doorward.request_address_change(&signed_in(&ann()), email(address), &right_password())
}

/// A scene whose links, like a real store's, are no longer listed once the one in use is deleted.
fn using(kind: Kind, ann: &Account) -> Scene {
    let mut scene = with_links(ann);
    let mut rest = anns_links();
    rest.retain(|link| link.id.as_u128() != kind.1);
    rest.push(link(5, Purpose::Verify(email("user2@example.com"))));
    scene.mocks.db.links.expect_of_account().return_const(Ok(rest));
    scene
}

#[test]
fn verifying_admits_the_account_and_voids_its_verification_links_alone() {
    let (outcome, journal) = using(VERIFY, &unverified_ann()).run(|d| verify(d, VERIFY));

    assert_eq!(outcome, Ok(ann()));
    assert_eq!(
        journal.steps,
        [
            "delete link 1",
            "update user2@example.com",
            "delete link 5",
            "audit email_verified",
            "commit"
        ]
    );
    assert_eq!(journal.details()["fields"], json!(["is_verified"]));
    assert_eq!(journal.saved, Some(ann()));
}

#[test]
fn verifying_is_no_approval() {
    let scene = with_links(&Account { approval: None, ..unverified_ann() });
    let (outcome, _) = scene.run(|d| verify(d, VERIFY));
    assert_eq!(outcome, Ok(Account { approval: None, ..ann() }));
}

#[test]
fn a_confirmed_change_moves_the_address_and_tells_the_old_one() {
    let (outcome, journal) = using(CHANGE_ADDRESS, &ann()).run(|d| verify(d, CHANGE_ADDRESS));

    assert_eq!(outcome, Ok(Account { email: Some(email("next@example.com")), ..ann() }));
    assert_eq!(
        journal.steps,
        [
            "delete link 2",
            "update next@example.com",
            "delete link 1",
            "delete link 3",
            "delete link 4",
            "delete link 5",
            "end other sessions of 2",
            "keep 0 recovery codes",
            "delete secret totp",
            "mail address_changed to user2@example.com",
            "audit email_verified",
            "commit"
        ]
    );
}

#[test]
fn a_confirmed_change_spares_the_session_that_asked_for_it_and_the_second_factor() {
    let mut scene = with_links(&enrolled_ann());
    let asker = Some(Uuid::from_u128(77));
    let sessions = &mut scene.mocks.db.sessions;
    sessions.expect_delete_all().with(eq(ann().id), eq(asker)).once().return_const(Ok(1));

    let (outcome, _) = scene.run(|d| verify(d, CHANGE_ADDRESS));

    assert_eq!(outcome, Ok(Account { email: Some(email("next@example.com")), ..enrolled_ann() }));
}

#[test]
fn a_first_address_admits_an_account_that_had_only_a_username() {
    let username = Username::parse("ann").ok();
    let scene =
        with_links(&Account { email: None, username: username.clone(), ..unverified_ann() });

    let (outcome, _) = scene.run(|d| verify(d, CHANGE_ADDRESS));

    assert_eq!(outcome, Ok(Account { email: Some(email("next@example.com")), username, ..ann() }));
}

#[test]
fn a_change_to_an_address_that_was_taken_meanwhile_is_refused() {
    let mut scene = with_links(&ann());
    let taken = StoreError::Taken(Refusal::EmailTaken);
    scene.mocks.db.accounts.expect_update().return_const(Err(taken));

    let (outcome, journal) = scene.run(|d| verify(d, CHANGE_ADDRESS));

    assert_eq!(outcome, Err(Refusal::EmailTaken.into()));
    journal.is_without_commit();
}

#[test]
fn asking_for_a_change_mails_the_new_address_and_voids_only_earlier_changes() {
    let (outcome, journal) = with_links(&ann()).run(|d| ask_for(d, "new@example.com"));

    assert_eq!(outcome, Ok(()));
    assert_eq!(
        after_password_check(&journal),
        [
            "lock sender",
            "count sender from own: 1",
            "lock mail",
            "count mail from verify: 1",
            "delete link 2",
            "insert link of 2",
            "mail verify to new@example.com",
            "audit email_change_requested",
            "commit"
        ]
    );
}

#[test]
fn the_link_for_a_change_names_the_address_and_the_session_that_asked() {
    let mut scene = Scene::with(&[&ann()]);
    let inserted = watch_links(&mut scene);

    let (outcome, _) = scene.run(|d| ask_for(d, "new@example.com"));

    let session = signed_in(&ann()).session().unwrap().id;
    assert_eq!(outcome, Ok(()));
    assert_eq!(
        inserted.try_recv().unwrap().purpose,
        Purpose::ChangeAddress { to: email("new@example.com"), session }
    );
}

#[test]
fn nobody_asks_for_anothers_address_or_for_their_own_confirmed_one() {
    let unconfirmed = Account { email_confirmed: false, ..admin() };
    for address in ["USER1@example.com", "user2@example.com"] {
        let (outcome, journal) = Scene::with(&[&unconfirmed, &ann()]).run(|d| ask_for(d, address));

        assert_eq!(outcome, Err(Refusal::EmailTaken.into()), "{address}");
        assert_eq!(journal.steps, ["lock password", "commit"]);
    }
}

#[test]
fn an_owner_may_ask_again_for_their_own_unconfirmed_address() {
    let scene = Scene::with(&[&Account { email_confirmed: false, ..ann() }]);

    let (outcome, journal) = scene.run(|d| ask_for(d, "user2@example.com"));

    assert_eq!(outcome, Ok(()));
    assert!(journal.steps.contains(&"mail verify to user2@example.com".into()));
}

#[test]
fn a_change_to_an_address_that_has_had_its_share_of_mail_is_only_audited() {
    let mut scene = with_links(&ann());
    scene.counters.push(("mail", "verify", counter(5)));

    let (outcome, journal) = scene.run(|d| ask_for(d, "new@example.com"));

    assert_eq!(outcome, Ok(()));
    assert_eq!(
        after_password_check(&journal),
        [
            "lock sender",
            "count sender from own: 1",
            "lock mail",
            "audit email_change_requested",
            "commit"
        ]
    );
}
