//! Typing the code.

use super::{Request, offering, request};
use crate::Error;
use crate::accounts::{Account, Username};
use crate::internal::{EmailCode, Method, Provenance, Reached, Tried, WayInRefusal};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    WAITING, admin, ann, ann_with_password, asked_for_factor, browser, counter, destination, email,
    enrolled_ann, entered, refusal_in,
};

const WRONG: Option<WayInRefusal> = Some(WayInRefusal::WrongEmailCode);

fn guess() -> EmailCode {
    EmailCode::parse("guess").unwrap()
}

fn confirm(scene: Scene, handle: &str, code: &EmailCode) -> (Tried<Reached>, Journal) {
    scene.run(|d| d.email_sign_in(&browser("own")).confirm_code(handle, code))
}

fn confirm_rightly(scene: Scene, asked: &Request) -> (Tried<Reached>, Journal) {
    confirm(scene.after(&asked.journal), &asked.handle, &asked.secrets.code)
}

#[test]
fn the_right_code_is_spent_and_leads_to_the_destination() {
    let (outcome, journal) = confirm_rightly(offering(&ann()), &request(offering(&ann())));

    assert_eq!(entered(outcome), destination());
    journal.includes(&["spend ceremony", "keep proofs email_code", "audit login", "commit"]);
    journal.lacks("keep ceremony");
}

#[test]
fn it_skips_neither_a_second_factor_nor_the_passkey_of_an_account_without_a_password() {
    let asked = request(offering(&ann()));
    for scene in [offering(&enrolled_ann()), offering(&ann()).and_passkey_of(&ann())] {
        let (outcome, journal) = confirm_rightly(scene, &asked);

        assert_eq!(asked_for_factor(outcome), asked.handle);
        assert_eq!(journal.sessions, []);
    }
}

#[test]
fn a_repeated_request_finds_the_flow_that_waits_for_the_factor() {
    let scene = offering(&enrolled_ann()).and_flow_of(&ann(), Method::EmailCode);
    let (outcome, journal) = confirm(scene, WAITING, &guess());

    assert_eq!(asked_for_factor(outcome), WAITING);
    journal.is_without_commit();
}

#[test]
fn the_fifth_wrong_guess_spends_the_code() {
    let Request { handle, mut journal, .. } = request(offering(&ann()));
    for guesses in 1..=5 {
        let outcome;
        (outcome, journal) = confirm(offering(&ann()).after(&journal), &handle, &guess());

        assert_eq!(refusal_in(outcome), WRONG);
        journal.includes(&[
            "spend ceremony",
            "count mailbox from *: 1",
            "audit login_failed",
            "commit",
        ]);
        assert_eq!(journal.ways.ceremonies.is_empty(), guesses == 5, "after {guesses}");
    }
}

#[test]
fn a_new_code_brings_no_new_tries() {
    let mut scene = offering(&ann());
    scene.counters.push(("mailbox/", "*", counter(10)));

    let (outcome, journal) = confirm_rightly(scene, &request(offering(&ann())));

    assert!(matches!(outcome, Err(Error::Throttled { .. })), "{outcome:?}");
    journal.is_without_commit();
}

#[test]
fn a_guess_for_an_address_without_an_account_takes_the_same_steps_and_is_never_right() {
    let known = request(offering(&ann()));
    let (_, wrong) = confirm(offering(&ann()).after(&known.journal), &known.handle, &guess());

    let (outcome, unknown) = confirm_rightly(offering(&admin()), &request(offering(&admin())));

    assert_eq!(refusal_in(outcome), WRONG);
    assert_eq!(unknown.steps, wrong.steps);
}

#[test]
fn a_code_works_only_in_time_and_in_the_browser_that_asked() {
    let Request { handle, secrets, journal } = request(offering(&ann()));
    let open = || offering(&ann()).after(&journal);
    for (scene, cookie) in [(open().too_late(), "own"), (open(), "other")] {
        let (outcome, _) =
            scene.run(|d| d.email_sign_in(&browser(cookie)).confirm_code(&handle, &secrets.code));
        assert_eq!(refusal_in(outcome), WRONG);
    }
}

#[test]
fn a_code_is_void_once_the_address_or_the_password_has_changed_or_the_feature_is_off() {
    let asked = request(offering(&ann()));
    for (later, expected) in [
        (offering(&Account { email: Some(email("new@example.com")), ..ann() }), WRONG),
        (offering(&Account { password_version: 1, ..ann() }), WRONG),
        (Scene::with(&[&ann()]), Some(WayInRefusal::EmailSignInOff)),
    ] {
        assert_eq!(refusal_in(confirm_rightly(later, &asked).0), expected);
    }
}

#[test]
fn the_mailboxs_owner_takes_over_from_a_registrant_whose_password_and_name_end() {
    let registered = || {
        let username = Username::parse("eve").ok();
        let account =
            Account { email_confirmed: false, admitted: false, username, ..ann_with_password() };
        Scene { provenances: vec![(account.id, Provenance::SignUp)], ..offering(&account) }
    };

    let (outcome, journal) = confirm_rightly(registered(), &request(registered()));

    entered(outcome);
    journal.includes(&["end all sessions of 2", "audit email_verified", "audit login", "commit"]);
    let account = journal.saved.unwrap();
    assert_eq!((account.email_confirmed, account.password, account.username), (true, None, None));
}
