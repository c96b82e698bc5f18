//! Asking for a code, and who is sent one.

use chrono::TimeDelta;

use super::{offering, request};
use crate::Error;
use crate::accounts::Account;
use crate::internal::{LaterMail, Provenance, WayInRefusal};
use crate::mail::{MailStatus, MockMailer, QueuedMail};
use crate::mocks::NOW;
use crate::model::outbox::Delivery;
use crate::ports::ways_in::MockLaterMailer;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    admin, ann, counter, email, program, refusal_in, unverified_ann,
};

#[test]
fn it_is_off_by_default() {
    let (outcome, journal) = Scene::with(&[&ann()])
        .run(|d| d.email_sign_in(&program()).request_code(&email("user2@example.com"), None));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::EmailSignInOff));
    journal.is_without_commit();
}

#[test]
fn a_code_goes_to_the_stored_spelling_of_the_address_and_lasts_ten_minutes() {
    let journal = request(offering(&ann())).journal;

    assert_eq!(
        journal.steps,
        [
            "lock mail",
            "count mail from sign_in_code: 1",
            "keep ceremony",
            "mail sign_in_code to user2@example.com",
            "audit sign_in_code_requested",
            "commit"
        ]
    );
    assert_eq!(journal.ways.ceremonies[0].expires_at, NOW + TimeDelta::minutes(10));
}

#[test]
fn an_address_that_lets_nobody_in_gets_everything_but_the_mail() {
    let mut moving = offering(&Account { email_confirmed: false, ..ann() });
    moving.provenances.push((ann().id, Provenance::Change));
    for scene in [
        offering(&admin()),
        offering(&Account { disabled: true, ..ann() }),
        offering(&ann()).and_company_made(&ann()),
        // An admin or an import made it, so it is not the mailbox's to take.
        offering(&unverified_ann()),
        moving,
    ] {
        let journal = request(scene).journal;

        assert_eq!(journal.ways.ceremonies[0].account, None);
        assert_eq!(
            journal.steps,
            [
                "lock mail",
                "count mail from sign_in_code: 1",
                "keep ceremony",
                "audit sign_in_code_requested",
                "commit"
            ]
        );
    }
}

#[test]
fn the_cap_on_mail_holds_whether_or_not_the_address_has_an_account() {
    for account in [ann(), admin()] {
        let mut scene = offering(&account);
        scene.counters.push(("mail/", "sign_in_code", counter(100)));

        let (outcome, _) = scene
            .run(|d| d.email_sign_in(&program()).request_code(&email("user2@example.com"), None));

        assert_eq!(outcome.err(), Some(Error::Throttled { retry_after: 3600 }));
    }
}

#[test]
fn the_mail_has_the_code_and_the_link_and_says_how_long_is_left() {
    let asked = request(offering(&ann()));
    let mut scene = offering(&ann()).after(&asked.journal);
    scene.ways.ceremonies[0].expires_at = NOW + TimeDelta::minutes(7);
    scene.ways.mail_kinds = asked.journal.ways.mail_kinds;
    let mail = QueuedMail::new(
        scene.ways.mail_kinds[0].0,
        LaterMail::SignInCode.nearest_kind(),
        email("user2@example.com"),
        Some(scene.ways.ceremonies[0].id),
        Delivery::new(NOW),
    );
    let mut mailer = MockLaterMailer::new();
    mailer.expect_send_later().returning(move |letter| {
        let sent = letter.secrets.as_ref().unwrap();
        assert_eq!(sent.code.expose(), asked.secrets.code.expose());
        assert_eq!(sent.link.expose(), asked.secrets.link.expose());
        assert_eq!(sent.minutes_left, 7);
        Ok(())
    });

    let (delivered, _) =
        scene.run(|d| d.mail_backlog().deliver(&MockMailer::new(), &mailer, &mail));

    assert_eq!(delivered.unwrap().mail.status, MailStatus::Sent);
}
