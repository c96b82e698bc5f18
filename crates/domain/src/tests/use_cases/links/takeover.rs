//! Who may take an account by a reset, and what they end by it.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{ADMIN_RESET, Kind, RESET, claims_for, code_for, with_links};
use crate::Result;
use crate::access::{Dialect, Presented, Reason};
use crate::accounts::{Account, Target, Username};
use crate::internal::{CredentialId, Provenance};
use crate::keys::ApiKey;
use crate::mocks::{NOW, key, session, signed_in, with_key};
use crate::sessions::Session;
use crate::tests::fixtures::strict;
use crate::tests::scene::{Journal, Scene, token_with};
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann, email, new_password, origin, unverified_ann,
};
use crate::tokens::Claims;

fn reset(scene: Scene, kind: Kind) -> (Result<()>, Journal) {
    scene.run(|d| d.reset_password(&origin(), &code_for(kind), &new_password()))
}

fn revoked() -> Result<()> {
    Err(Presented::ResetLink.rejected(Reason::Revoked))
}

fn issued_with(credential: CredentialId) -> Scene {
    Scene { issuers: vec![(Uuid::from_u128(ADMIN_RESET.1), credential)], ..with_links(&ann()) }
}

fn after_a_change(provenance: Provenance) -> Scene {
    let moved = Account { email_confirmed: false, ..ann() };
    Scene { provenances: vec![(ann().id, provenance)], ..with_links(&moved) }
}

#[test]
fn a_token_is_bound_to_the_key_that_made_it() {
    let scene = Scene { keys: vec![key(&admin(), None)], ..Scene::with(&[&admin(), &ann()]) };
    let (_, journal) = scene.run(|d| d.issue_reset_token(&with_key(&admin(), None), &ANN));
    journal.includes(&["insert link of 2", "bind link to key", "commit"]);
}

#[test]
fn a_token_dies_with_the_key_that_made_it() {
    let key = key(&admin(), None);
    for (stored, expected) in [
        (Some(key.clone()), Ok(())),
        (None, revoked()),
        (Some(ApiKey { active: false, ..key.clone() }), revoked()),
        (Some(ApiKey { expires_at: Some(NOW), ..key.clone() }), revoked()),
    ] {
        let scene =
            Scene { keys: Vec::from_iter(stored), ..issued_with(CredentialId::Key(key.id)) };
        assert_eq!(reset(scene, ADMIN_RESET).0, expected);
    }
}

#[test]
fn a_token_dies_with_the_session_that_made_it() {
    let open = session(&admin(), Dialect::Main);
    for (stored, expected) in [
        (Some(open.clone()), Ok(())),
        (None, revoked()),
        (Some(Session { expires_at: NOW, ..open.clone() }), revoked()),
    ] {
        let mut scene = issued_with(CredentialId::Session(open.id));
        scene.mocks.db.sessions.expect_find().return_const(Ok(stored));
        assert_eq!(reset(scene, ADMIN_RESET).0, expected);
    }
}

#[test]
fn ending_an_admins_sessions_voids_the_tokens_that_they_made() {
    let scene = || Scene::with(&[&admin(), &ann()]);
    let (_, own) = scene().run(|d| d.end_all_sessions(&signed_in(&admin()), &Target::Own));
    let (_, everyones) = scene().run(|d| d.end_everyones_sessions());

    own.includes(&["delete links by 1", "commit"]);
    everyones.includes(&["delete links by 1", "commit"]);
}

#[test]
fn no_reset_is_mailed_to_an_address_that_an_account_in_use_has_yet_to_confirm() {
    for provenance in [Provenance::Change, Provenance::ContestedChange] {
        let (outcome, journal) = after_a_change(provenance)
            .run(|d| d.request_password_reset(&origin(), &email("user2@example.com")));

        assert_eq!(outcome, Ok(()));
        assert_eq!(journal.steps, ["audit password_reset_requested", "commit"]);
    }
}

#[test]
fn only_an_admins_token_resets_an_account_whose_new_address_is_unconfirmed() {
    assert_eq!(reset(after_a_change(Provenance::Change), RESET).0, revoked());
    assert_eq!(reset(after_a_change(Provenance::Change), ADMIN_RESET).0, Ok(()));
}

#[test]
fn the_mailboxs_owner_takes_over_from_a_registrant_and_the_lost_keys_are_audited() {
    let mut scene =
        with_links(&Account { username: Username::parse("eve").ok(), ..unverified_ann() });
    scene.provenances.push((ann().id, Provenance::SignUp));
    scene.keys.push(key(&ann(), None));

    let (_, journal) = reset(scene, RESET);

    journal.includes(&[
        "delete keys of 2",
        "audit keys_deleted",
        "end all sessions of 2",
        "commit",
    ]);
    assert_eq!(journal.saved.unwrap().username, None);
}

#[test]
fn an_owners_reset_deletes_their_keys_only_if_they_ask() {
    let scene = || Scene { keys: vec![key(&ann(), None)], ..with_links(&ann()) };
    let (_, asked) =
        scene().run(|d| d.reset_password_and_keys(&origin(), &code_for(RESET), &new_password()));

    asked.includes(&["audit password_reset", "delete keys of 2", "audit keys_deleted", "commit"]);
    reset(scene(), RESET).1.lacks("delete keys");
}

#[test]
fn a_dead_link_deletes_no_keys() {
    let (outcome, journal) = Scene::with(&[&ann()])
        .run(|d| d.reset_password_and_keys(&origin(), &code_for(RESET), &new_password()));

    assert_eq!(outcome, revoked());
    journal.is_without_commit();
}

#[test]
fn strict_mode_refuses_a_link_of_ten_minutes_ago_whatever_its_expiry() {
    let iat = (NOW - TimeDelta::minutes(10)).timestamp();
    let code = token_with(&Claims { iat, ..claims_for(RESET) });

    let (outcome, _) = with_links(&ann()).under(strict()).run(|d| d.check_reset_code(&code));

    assert_eq!(outcome, Err(Presented::ResetLink.rejected(Reason::Expired)));
}
