//! A passkey after another proof: in a sign-in that waits, or in a session that is open.

use serde_json::json;
use uuid::Uuid;

use super::stand_in::Answer;
use super::{begin, run, with_passkey, without_passkey};
use crate::access::Denial;
use crate::internal::Method::Password;
use crate::internal::{Reached, Tried, WayInRefusal};
use crate::mocks::with_key;
use crate::sessions::Cookies;
use crate::tests::fixtures::passkey;
use crate::tests::scene::{Journal, Scene, claims_in};
use crate::tests::use_cases::fixtures::{
    WAITING, admin, ann, browser, destination, entered, fresh_from, refusal_in,
};

/// Ann has proved her password. The passkey 1 is hers, and 2 is the admin's.
fn waiting() -> Scene {
    let mut scene = with_passkey().and_flow_of(&ann(), Password);
    scene.ways.passkeys.push(passkey(2, &admin()));
    scene
}

fn second_step(later: Scene, answer: &Answer) -> (Tried<Reached>, Journal) {
    let own = browser("own");
    let (handle, begun) =
        begin(waiting(), |it| it.begin_second_step(&own, WAITING).unwrap().unwrap());
    run(later.after(&begun), |it| it.sign_in(&own, &handle, &answer.to_json()))
}

fn step_up(answer: &Answer) -> (Tried<Cookies>, Journal) {
    let caller = fresh_from(&ann(), &[Password]);
    let (handle, begun) = begin(waiting(), |it| it.begin_step_up(&caller).unwrap().unwrap());
    run(waiting().after(&begun), |it| it.step_up(&caller, &handle, &answer.to_json()))
}

#[test]
fn the_options_name_the_accounts_own_passkeys() {
    let (options, _) = run(waiting(), |it| it.begin_second_step(&browser("own"), WAITING));
    assert_eq!(options.unwrap().unwrap().public_key, json!(["credential-1"]));
}

#[test]
fn nothing_is_asked_of_another_browser_or_of_an_account_without_a_passkey() {
    for (scene, cookie, refusal) in [
        (waiting(), "other", WayInRefusal::SignInOver),
        (without_passkey().and_flow_of(&ann(), Password), "own", WayInRefusal::NoPasskey),
    ] {
        let (outcome, journal) = run(scene, |it| it.begin_second_step(&browser(cookie), WAITING));
        assert_eq!(refusal_in(outcome), Some(refusal));
        journal.lacks("keep ceremony");
    }
}

#[test]
fn a_touch_is_enough_to_finish_the_flow() {
    let (outcome, journal) = second_step(waiting(), &Answer::by(1).unverified());

    assert_eq!(entered(outcome), destination());
    journal.includes(&["delete flow", "keep proofs password passkey", "audit login", "commit"]);
}

#[test]
fn the_passkey_of_another_account_is_wrong_and_leaves_the_flow_open() {
    let (outcome, journal) = second_step(waiting(), &Answer::by(2));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::WrongPasskey));
    assert_eq!(journal.steps, ["spend ceremony", "audit login_failed", "commit"]);
}

#[test]
fn the_step_falls_with_its_flow_and_with_the_password_that_it_rests_on() {
    let mut new_password = waiting();
    new_password.accounts[1].password_version += 1;
    for later in [with_passkey(), new_password] {
        let (outcome, journal) = second_step(later, &Answer::by(1));
        assert_eq!(refusal_in(outcome), Some(WayInRefusal::SignInOver));
        assert_eq!(journal.sessions, []);
    }
}

#[test]
fn a_step_up_replaces_the_session_with_one_of_two_factors() {
    let (outcome, journal) = step_up(&Answer::by(1).unverified());

    let gate = claims_in(outcome.unwrap().unwrap().gate.expose()).unwrap();
    assert_eq!(gate.sid, Some(journal.sessions[0].id));
    assert_eq!(journal.ended_sessions, [Uuid::max()]);
    journal.includes(&["keep proofs password passkey", "commit"]);
}

#[test]
fn a_step_up_with_the_passkey_of_another_account_leaves_the_session() {
    let (outcome, journal) = step_up(&Answer::by(2));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::WrongPasskey));
    assert_eq!(journal.steps, ["spend ceremony", "audit login_failed", "commit"]);
}

#[test]
fn a_key_cannot_step_up() {
    let (outcome, _) = run(with_passkey(), |it| it.begin_step_up(&with_key(&ann(), None)));
    assert_eq!(outcome.err(), Some(Denial::SessionRequired.into()));
}
