//! Following the link.

use super::{offering, request};
use crate::accounts::Account;
use crate::internal::{Reached, Tried, WayInRefusal};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    ann, asked_for_factor, browser, counter, destination, enrolled_ann, entered, refusal_in,
};

/// Asks for a mail, and uses its link in another browser.
fn follow(later: Scene) -> (Tried<Reached>, Journal) {
    let asked = request(offering(&ann()));
    later
        .after(&asked.journal)
        .run(|d| d.email_sign_in(&browser("other")).use_link(asked.secrets.link.expose()))
}

#[test]
fn looking_at_a_link_spends_nothing() {
    let asked = request(offering(&ann()));

    let (outcome, journal) = offering(&ann())
        .after(&asked.journal)
        .run(|d| d.email_sign_in(&browser("other")).inspect_link(asked.secrets.link.expose()));

    let link = outcome.unwrap().unwrap();
    assert_eq!((link.account, link.destination), (ann(), destination()));
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn a_link_is_spent_in_any_browser_even_while_guesses_at_the_code_must_wait() {
    let mut scene = offering(&ann());
    scene.counters.push(("mailbox/", "*", counter(10)));

    let (outcome, journal) = follow(scene);

    assert_eq!(entered(outcome), destination());
    journal.includes(&["spend ceremony", "keep proofs email_code", "audit login", "commit"]);
}

#[test]
fn a_link_does_not_skip_a_second_factor() {
    let (outcome, journal) = follow(offering(&enrolled_ann()));

    asked_for_factor(outcome);
    assert_eq!(journal.flows[0].1.destination, destination());
}

#[test]
fn of_two_requests_with_one_link_the_slower_gets_nothing() {
    let mut scene = offering(&ann());
    scene.later.ceremonies.expect_take().return_const(Ok(None));

    assert_eq!(refusal_in(follow(scene).0), Some(WayInRefusal::SignInOver));
}

#[test]
fn a_dead_link_neither_shows_its_account_nor_signs_in() {
    let asked = request(offering(&ann()));
    let link = asked.secrets.link.expose();
    let later = |scene: Scene| scene.after(&asked.journal);
    for (scene, token) in [
        // Whoever asked for the mail has the handle, and need not have the mailbox.
        (later(offering(&ann())), asked.handle.as_str()),
        (later(offering(&ann())).too_late(), link),
        (later(offering(&Account { password_version: 1, ..ann() })), link),
        (later(offering(&ann()).and_company_made(&ann())), link),
        (later(Scene::with(&[&ann()])), link),
    ] {
        let (refusals, _) = scene.run(|d| {
            let applicant = browser("own");
            let by_email = d.email_sign_in(&applicant);
            [refusal_in(by_email.inspect_link(token)), refusal_in(by_email.use_link(token))]
        });
        assert_eq!(refusals, [Some(WayInRefusal::SignInOver); 2]);
    }
}
