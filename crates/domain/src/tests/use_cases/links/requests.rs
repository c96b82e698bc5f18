//! A stranger's request to have a link mailed.

use std::sync::mpsc;

use chrono::TimeDelta;
use serde_json::json;

use super::watch_links;
use crate::access::Origin;
use crate::accounts::{Account, Email};
use crate::links::Purpose;
use crate::mocks::NOW;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{ann, counter, email, origin, unverified_ann};
use crate::{Doorward, Result};

struct Request {
    send: fn(&Doorward, &Origin, &Email) -> Result<()>,
    mail: &'static str,
    audit: &'static str,
}

const RESET: Request = Request {
    send: Doorward::request_password_reset,
    mail: "reset",
    audit: "audit password_reset_requested",
};
const VERIFICATION: Request = Request {
    send: Doorward::resend_verification,
    mail: "verify",
    audit: "audit verification_requested",
};

impl Request {
    /// Every request must succeed, or its answer would tell who has an account.
    #[track_caller]
    fn made_in(&self, scene: Scene, address: &str) -> Journal {
        let (outcome, journal) = scene.run(|d| (self.send)(d, &origin(), &email(address)));
        assert_eq!(outcome, Ok(()));
        journal
    }
}

#[test]
fn a_link_is_mailed_to_the_stored_spelling_of_the_address() {
    for request in [RESET, VERIFICATION] {
        let journal = request.made_in(Scene::with(&[&unverified_ann()]), "USER2@example.com");

        assert_eq!(
            journal.steps,
            [
                "lock mail",
                &format!("count mail from {}: 1", request.mail),
                "insert link of 2",
                &format!("mail {} to user2@example.com", request.mail),
                request.audit,
                "commit"
            ]
        );
    }
}

#[test]
fn the_mail_names_a_link_that_outlasts_three_days_of_attempts() {
    let address = email("user2@example.com");
    for (request, purpose, lifetime) in [
        (RESET, Purpose::Reset(address.clone()), TimeDelta::minutes(30)),
        (VERIFICATION, Purpose::Verify(address), TimeDelta::hours(24)),
    ] {
        let mut scene = Scene::with(&[&unverified_ann()]);
        let inserted = watch_links(&mut scene);
        let (sender, mailed) = mpsc::channel();
        scene.mocks.db.mail.expect_insert().returning(move |mail| {
            sender.send(mail.link).unwrap();
            Ok(())
        });
        request.made_in(scene, "user2@example.com");

        let link = inserted.try_recv().unwrap();
        assert_eq!(link.purpose, purpose);
        assert_eq!(link.expires_at, NOW + TimeDelta::days(3) + lifetime);
        assert_eq!(mailed.try_recv(), Ok(Some(link.id)));
    }
}

#[test]
fn a_request_is_not_audited_as_the_owners_act() {
    for request in [RESET, VERIFICATION] {
        let journal = request.made_in(Scene::with(&[&ann()]), "user2@example.com");

        assert_eq!(journal.details(), json!({"target": "user2@example.com", "via": "main"}));
        assert_eq!(journal.entries[0].actor, None);
    }
}

#[test]
fn an_unknown_address_costs_a_commit_too_and_is_not_recorded() {
    for request in [RESET, VERIFICATION] {
        let journal = request.made_in(Scene::with(&[&ann()]), "nobody@example.com");

        assert_eq!(journal.steps, [request.audit, "commit"]);
        assert_eq!(journal.details(), json!({"via": "main"}));
    }
}

#[test]
fn a_banned_account_gets_no_link() {
    for request in [RESET, VERIFICATION] {
        let scene = Scene::with(&[&Account { disabled: true, ..unverified_ann() }]);
        let journal = request.made_in(scene, "user2@example.com");

        assert_eq!(journal.steps, [request.audit, "commit"]);
    }
}

#[test]
fn a_confirmed_address_gets_no_verification_link() {
    let journal = VERIFICATION.made_in(Scene::with(&[&ann()]), "user2@example.com");
    assert_eq!(journal.steps, [VERIFICATION.audit, "commit"]);
}

#[test]
fn the_sixth_mail_of_a_kind_in_an_hour_is_silently_left_out() {
    for request in [RESET, VERIFICATION] {
        let mut scene = Scene::with(&[&unverified_ann()]);
        scene.counters.push(("mail", request.mail, counter(5)));
        let journal = request.made_in(scene, "user2@example.com");

        assert_eq!(journal.steps, ["lock mail", request.audit, "commit"]);
    }
}

#[test]
fn the_fifth_reset_mail_is_sent_however_many_of_another_kind_were() {
    let mut scene = Scene::with(&[&ann()]);
    scene.counters = vec![("mail", "verify", counter(5)), ("mail", "reset", counter(4))];

    let journal = RESET.made_in(scene, "user2@example.com");

    assert_eq!(
        journal.steps[1..4],
        ["count mail from reset: 5", "insert link of 2", "mail reset to user2@example.com"]
    );
}
