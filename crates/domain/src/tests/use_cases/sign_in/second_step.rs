//! The second step that every first proof may lead to.

use super::{FRESH_CODE, ann, code, guarded_ann, home, right_password, scene_of};
use crate::Doorward;
use crate::access::Dialect;
use crate::accounts::Account;
use crate::internal::Method::EmailCode;
use crate::internal::{Applicant, Entered, Factors, LoginStep, Step, WayInRefusal};
use crate::sessions::LoginRefusal;
use crate::tests::scene::{Journal, Scene, claims_in};
use crate::tests::use_cases::fixtures::{
    WAITING, browser, destination, entered, program, refusal_in,
};

fn waiting(account: &Account) -> Scene {
    scene_of(account).and_flow_of(account, EmailCode)
}

/// Finishes the flow with a right code, and hands the new session to `then`.
fn finish<T>(then: impl FnOnce(Entered, &Doorward) -> T) -> (T, Journal) {
    waiting(&guarded_ann()).run(|d| {
        let outcome = d.second_step(&browser("own"), WAITING).by_code(&code(FRESH_CODE));
        let Step::SignedIn(entered) = outcome.unwrap().unwrap().step else { panic!("no session") };
        then(*entered, d)
    })
}

#[test]
fn a_flow_offers_the_factors_that_its_account_has() {
    let relying_on_passkey = Scene::with(&[&guarded_ann()]).and_passkey_of(&ann());
    for (scene, authenticator, passkey) in [
        (scene_of(&guarded_ann()), true, false),
        (relying_on_passkey, false, true),
        // Its authenticator was begun, and never confirmed.
        (scene_of(&ann()).and_passkey_of(&ann()), false, true),
    ] {
        let (factors, _) = scene
            .and_flow_of(&ann(), EmailCode)
            .run(|d| d.second_step(&browser("own"), WAITING).factors());
        assert_eq!(factors, Ok(Factors { authenticator, passkey }));
    }
}

#[test]
fn a_flow_is_nothing_to_anyone_else() {
    let without_secret = Applicant::in_browser(home(Dialect::Browser), vec![String::new()]);
    for stranger in [browser("other"), program(), without_secret] {
        let ((factors, outcome), journal) = waiting(&guarded_ann()).run(|d| {
            let step = d.second_step(&stranger, WAITING);
            (step.factors(), step.by_code(&code(FRESH_CODE)))
        });

        assert_eq!(factors, Ok(Factors::default()));
        assert_eq!(refusal_in(outcome), Some(WayInRefusal::SignInOver));
        journal.is_without_commit();
    }
}

#[test]
fn a_right_code_spends_the_flow_and_leads_to_its_destination() {
    let (outcome, journal) = waiting(&guarded_ann())
        .run(|d| d.second_step(&browser("own"), WAITING).by_code(&code(FRESH_CODE)));

    assert_eq!(entered(outcome), destination());
    journal.includes(&["keep proofs email_code one_time_code", "delete flow", "commit"]);
}

#[test]
fn a_wrong_code_leaves_the_flow_open() {
    let (outcome, journal) = waiting(&guarded_ann())
        .run(|d| d.second_step(&browser("own"), WAITING).by_code(&code("wrong")));

    assert_eq!(outcome.err(), Some(LoginRefusal::WrongCode.into()));
    journal.lacks("delete flow");
}

#[test]
fn a_code_from_an_authenticator_that_was_never_confirmed_does_not_stand_in_for_a_passkey() {
    let (outcome, _) = waiting(&Account { password: None, ..ann() })
        .and_passkey_of(&ann())
        .run(|d| d.second_step(&browser("own"), WAITING).by_code(&code(FRESH_CODE)));

    assert_eq!(outcome.err(), Some(LoginRefusal::WrongCode.into()));
}

#[test]
fn cookies_and_tokens_name_the_session_that_was_opened() {
    let (cookies, journal) = finish(|entered, d| entered.into_cookies(d).unwrap());
    assert_eq!(claims_in(cookies.gate.expose()).unwrap().sid, Some(journal.sessions[0].id));

    let (signed_in, journal) = finish(|entered, d| entered.into_tokens(d).unwrap());
    let claims = claims_in(signed_in.tokens.access.expose()).unwrap();
    assert_eq!(claims.sid, Some(journal.sessions[0].id));
}

#[test]
fn only_the_main_api_gets_a_flow_with_which_to_ask_for_a_passkey() {
    let log_in = |dialect| {
        let scene = scene_of(&guarded_ann()).and_passkey_of(&ann());
        scene.run(|d| d.log_in_or_enrol(&home(dialect), dialect, &right_password())).0
    };

    assert!(matches!(log_in(Dialect::Main), Ok(LoginStep::NeedsFactor(_))));
    assert_eq!(log_in(Dialect::Template).err(), Some(LoginRefusal::CodeRequired.into()));
}
