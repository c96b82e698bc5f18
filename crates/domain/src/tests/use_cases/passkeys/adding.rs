//! Making a passkey for one's own account.

use serde_json::json;
use uuid::Uuid;

use super::stand_in::Answer;
use super::{FRONT_END, begin, run, with_passkey, without_passkey};
use crate::access::{Caller, Credential, Denial, Dialect};
use crate::internal::Method::{Password, Upstream, VerifiedPasskey};
use crate::internal::{AddedPasskey, MAX_PASSKEYS, PasskeyName, Requirement, Tried, WayInRefusal};
use crate::mocks::{NOW, caller, session, with_key};
use crate::sessions::Session;
use crate::tests::fixtures::{enrolling, passkey};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, ann, fresh_from, refusal_in};

fn by_password() -> Caller {
    fresh_from(&ann(), &[Password])
}

fn by_passkey() -> Caller {
    fresh_from(&ann(), &[VerifiedPasskey])
}

fn on_the_pages() -> Caller {
    let credential = Credential::Session(session(&ann(), Dialect::Browser));
    caller(&ann(), credential, Dialect::Browser).having_proved(Password, NOW)
}

fn full() -> Scene {
    let mut scene = without_passkey();
    scene.ways.passkeys = (1..).take(MAX_PASSKEYS).map(|id| passkey(id, &ann())).collect();
    scene
}

fn begin_adding(scene: Scene, caller: &Caller) -> (String, Journal) {
    begin(scene, |it| it.begin_adding(caller).unwrap().unwrap())
}

fn finish(
    scene: Scene,
    caller: &Caller,
    handle: &str,
    answer: &Answer,
) -> (Tried<AddedPasskey>, Journal) {
    let name = PasskeyName::parse("Phone").unwrap();
    run(scene, |it| it.add(caller, handle, &answer.to_json(), name))
}

/// Both requests, with nothing changed between them.
fn add(scene: fn() -> Scene, caller: &Caller, answer: &Answer) -> (Tried<AddedPasskey>, Journal) {
    let (handle, begun) = begin_adding(scene(), caller);
    finish(scene().after(&begun), caller, &handle, answer)
}

#[test]
fn the_options_name_the_passkeys_that_the_account_already_has() {
    let (options, _) = run(with_passkey(), |it| it.begin_adding(&by_passkey()));
    assert_eq!(options.unwrap().unwrap().public_key, json!(["credential-1"]));
}

#[test]
fn it_is_begun_neither_with_a_key_nor_beside_a_factor_or_a_provider_that_would_be_got_round() {
    for (scene, caller, denial) in [
        (without_passkey(), with_key(&ann(), None), Denial::SessionRequired),
        (with_passkey(), by_password(), Requirement::RecentFactor.unmet()),
        (
            without_passkey().and_company_made(&ann()),
            fresh_from(&ann(), &[Upstream]),
            Requirement::OwnProvider.unmet(),
        ),
    ] {
        let (outcome, journal) = run(scene, |it| it.begin_adding(&caller));
        assert_eq!(outcome.err(), Some(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn the_first_passkey_brings_recovery_codes_tells_the_owner_and_counts_as_a_proof() {
    let (outcome, journal) = add(without_passkey, &by_password(), &Answer::by(7));

    let added = outcome.unwrap().unwrap();
    assert_eq!((added.passkey.owner, added.recovery_codes.len()), (ann().uuid, 10));
    assert_eq!(
        journal.steps,
        [
            "spend ceremony",
            "insert passkey Phone",
            "delete secret totp",
            "keep 10 recovery codes",
            "mail passkey_added to user2@example.com",
            "audit passkey_added",
            "keep proofs password verified_passkey",
            "commit"
        ]
    );
}

#[test]
fn a_further_passkey_leaves_the_recovery_codes() {
    let (outcome, journal) = add(with_passkey, &by_passkey(), &Answer::by(7));

    assert!(outcome.unwrap().unwrap().recovery_codes.is_empty());
    journal.lacks("keep 10 recovery codes");
}

#[test]
fn a_browsers_session_is_replaced_and_that_of_a_program_that_had_to_enrol_ends() {
    for (caller, is_replaced) in [(on_the_pages(), true), (enrolling(&ann()), false)] {
        let (outcome, journal) = add(without_passkey, &caller, &Answer::by(7));

        assert_eq!(outcome.unwrap().unwrap().cookies.is_some(), is_replaced);
        assert_eq!(journal.sessions.len(), usize::from(is_replaced));
        assert_eq!(journal.ended_sessions, [Uuid::max()]);
    }
}

#[test]
fn an_answer_from_a_front_end_is_good_for_the_api_and_spends_a_challenge_of_the_pages() {
    let answer = Answer::by(7).at(FRONT_END);
    assert_eq!(refusal_in(add(without_passkey, &by_password(), &answer).0), None);

    let (outcome, journal) = add(without_passkey, &on_the_pages(), &answer);
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::BadNewPasskey));
    assert_eq!(journal.steps, ["spend ceremony", "commit"]);
}

#[test]
fn a_passkey_that_another_account_has_is_refused() {
    let scene = || without_passkey().and_passkey_of(&admin());
    let (outcome, journal) = add(scene, &by_password(), &Answer::by(1));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::PasskeyTaken));
    journal.lacks("mail");
}

#[test]
fn it_is_finished_only_in_time_and_in_the_session_that_began_it() {
    let (handle, begun) = begin_adding(without_passkey(), &by_password());
    let other = Session { id: Uuid::nil(), ..session(&ann(), Dialect::Main) };
    for (scene, caller) in [
        (without_passkey().after(&begun).too_late(), by_password()),
        (
            without_passkey().after(&begun),
            caller(&ann(), Credential::Session(other), Dialect::Main),
        ),
    ] {
        let (outcome, journal) = finish(scene, &caller, &handle, &Answer::by(7));
        assert_eq!(refusal_in(outcome), Some(WayInRefusal::RequestOver));
        journal.is_without_commit();
    }
}

#[test]
fn what_a_password_began_is_void_once_the_account_has_got_a_factor() {
    let (handle, begun) = begin_adding(without_passkey(), &by_password());

    let (outcome, journal) =
        finish(with_passkey().after(&begun), &by_password(), &handle, &Answer::by(7));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::RequestOver));
    journal.lacks("insert passkey");
}

#[test]
fn the_limit_holds_at_both_requests() {
    let (outcome, _) = run(full(), |it| it.begin_adding(&by_passkey()));
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::TooManyPasskeys));

    let (handle, begun) = begin_adding(with_passkey(), &by_passkey());
    let (outcome, _) = finish(full().after(&begun), &by_passkey(), &handle, &Answer::by(99));
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::TooManyPasskeys));
}
