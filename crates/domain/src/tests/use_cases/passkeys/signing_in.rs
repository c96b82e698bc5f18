//! A passkey as a whole sign-in.

use serde_json::json;

use super::stand_in::Answer;
use super::{FRONT_END, begin, run, with_passkey, without_passkey};
use crate::accounts::{Account, Bar};
use crate::internal::{FactorRule, Reached, Requirement, Tried, WayInRefusal};
use crate::mocks::NOW;
use crate::sessions::LoginRefusal;
use crate::tests::fixtures::{factor_for, security_key};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{ann, browser, enrolled_ann, entered, program, refusal_in};

fn begin_in_browser() -> (String, Journal) {
    begin(without_passkey(), |it| it.begin_sign_in(&browser("own")).unwrap())
}

fn sign_in(scene: Scene, answer: &Answer) -> (Tried<Reached>, Journal) {
    let (handle, begun) = begin_in_browser();
    run(scene.after(&begun), |it| it.sign_in(&browser("own"), &handle, &answer.to_json()))
}

#[test]
fn the_options_name_no_passkey_and_the_ceremony_no_account() {
    let (options, journal) = run(with_passkey(), |it| it.begin_sign_in(&program()));

    assert_eq!(options.unwrap().public_key, json!([]));
    assert_eq!(journal.ways.ceremonies[0].account, None);
}

#[test]
fn a_signature_spends_the_challenge_is_noted_on_the_passkey_and_opens_a_session() {
    let (outcome, journal) = sign_in(with_passkey(), &Answer::by(1));

    assert_eq!(entered(outcome), None);
    journal.includes(&["spend ceremony", "keep proofs verified_passkey", "audit login", "commit"]);
    let used = &journal.ways.passkeys[0];
    assert_eq!((used.state.counter, used.last_used_at), (6, Some(NOW)));
    assert_eq!(journal.details()["methods"], json!(["verified_passkey"]));
}

#[test]
fn it_satisfies_any_demand_for_two_factors() {
    for scene in [
        with_passkey().under(factor_for(FactorRule::Everyone)),
        Scene::with(&[&enrolled_ann()]).and_passkey_of(&ann()),
    ] {
        let (outcome, journal) = sign_in(scene, &Answer::by(1));
        entered(outcome);
        assert_eq!(journal.details()["second_factor"], true);
    }
}

#[test]
fn every_bad_answer_is_refused_alike_spends_the_challenge_and_is_audited() {
    let mut never_verified = without_passkey();
    never_verified.ways.passkeys.push(security_key(1, &ann()));
    for (scene, answer, reason) in [
        (with_passkey(), Answer::by(2), "invalid_passkey"),
        (with_passkey(), Answer::by(1).at(FRONT_END), "invalid_passkey"),
        (with_passkey(), Answer::by(1).unverified(), "invalid_passkey"),
        (never_verified, Answer::by(1), "invalid_passkey"),
        (with_passkey(), Answer { counter: 5, ..Answer::by(1) }, "passkey_copied"),
    ] {
        let (outcome, journal) = sign_in(scene, &answer);

        assert_eq!(refusal_in(outcome), Some(WayInRefusal::WrongPasskey));
        assert_eq!(journal.steps, ["spend ceremony", "audit login_failed", "commit"]);
        assert_eq!(journal.details()["reason"], reason);
    }
}

#[test]
fn a_challenge_works_once_in_time_with_its_whole_handle_and_for_whoever_asked() {
    let (handle, begun) = begin_in_browser();
    let open = || with_passkey().after(&begun);
    let mut overtaken = open();
    overtaken.later.ceremonies.expect_take().return_const(Ok(None));
    for (scene, applicant, handle) in [
        (overtaken, browser("own"), handle.as_str()),
        (open().too_late(), browser("own"), &handle),
        (open(), browser("own"), &handle[..handle.len() - 1]),
        (open(), browser("other"), &handle),
        (open(), program(), &handle),
    ] {
        let (outcome, journal) =
            run(scene, |it| it.sign_in(&applicant, handle, &Answer::by(1).to_json()));

        assert_eq!(refusal_in(outcome), Some(WayInRefusal::SignInOver));
        assert_eq!(journal.sessions, []);
    }
}

#[test]
fn it_gets_round_neither_a_ban_nor_the_provider_that_made_the_account() {
    let banned = Scene::with(&[&Account { disabled: true, ..ann() }]).and_passkey_of(&ann());
    for (scene, error) in [
        (banned, LoginRefusal::Barred(Bar::Disabled).into()),
        (with_passkey().and_company_made(&ann()), Requirement::OwnProvider.unmet().into()),
    ] {
        let (outcome, journal) = sign_in(scene, &Answer::by(1));

        assert_eq!(outcome.err(), Some(error));
        journal.includes(&["spend ceremony", "audit login_failed", "commit"]);
    }
}
