//! Two-factor login that rests on passkeys.

use super::{unmet, with_password_and_passkey};
use crate::Refusal;
use crate::internal::Method::{self, Password, VerifiedPasskey};
use crate::internal::{Requirement, Tried, WayInRefusal};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{ann, enrolled_ann, fresh_from, refusal_in};

fn set(scene: Scene, proved: Method, on: bool) -> (Tried<Vec<String>>, Journal) {
    scene.run(|d| d.ways_in().set_two_factor_login(&fresh_from(&ann(), &[proved]), on))
}

fn already_on() -> Scene {
    Scene::with(&[&enrolled_ann()]).and_passkey_of(&ann())
}

#[test]
fn turning_it_on_gives_new_recovery_codes_and_drops_an_unconfirmed_authenticator() {
    let (outcome, journal) = set(with_password_and_passkey(), VerifiedPasskey, true);

    assert_eq!(outcome.unwrap().unwrap().len(), 10);
    journal.includes(&["delete secret totp", "keep 10 recovery codes", "commit"]);
    assert!(journal.saved.unwrap().has_second_factor());
}

#[test]
fn turning_it_off_leaves_the_recovery_codes_and_the_sessions_own_proof() {
    let (outcome, journal) = set(already_on(), VerifiedPasskey, false);

    assert_eq!(outcome, Ok(Ok(Vec::new())));
    journal.includes(&["forget proofs", "keep proofs verified_passkey", "commit"]);
    journal.lacks("keep 0 recovery codes");
    assert!(!journal.saved.unwrap().has_second_factor());
}

#[test]
fn a_password_alone_turns_it_neither_on_nor_off() {
    for (scene, on) in [(with_password_and_passkey(), true), (already_on(), false)] {
        let (outcome, journal) = set(scene, Password, on);
        assert_eq!(outcome.err(), unmet(Requirement::RecentFactor));
        journal.is_only_a_denial();
    }
}

#[test]
fn it_takes_a_passkey() {
    let (outcome, _) = set(Scene::with(&[&ann()]), Password, true);
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::NoPasskey));
}

#[test]
fn it_is_not_turned_on_twice_nor_off_beside_an_authenticator() {
    for (scene, on) in [(already_on(), true), (already_on().and_authenticator_of(&ann()), false)] {
        assert_eq!(set(scene, VerifiedPasskey, on).0, Err(Refusal::SecondFactorOn.into()));
    }
}
