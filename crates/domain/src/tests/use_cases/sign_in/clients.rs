//! The limit on one client's wrong passwords, whatever the accounts.

use super::{ann, failures, home, log_in, right_password, scene_of, wrong_password};
use crate::access::Dialect;
use crate::internal::EntryPolicy;
use crate::rate_limits::RateLimit;
use crate::sessions::LoginRefusal;
use crate::tests::scene::Scene;
use crate::{Error, Fault};

const HOME: &str = "client/192.0.2.1";
const WAIT: Error = Error::Throttled { retry_after: 5 * 3600 };

fn limited(mut scene: Scene, client: &'static str, count: i32) -> Scene {
    scene.counters.push((client, "*", failures(count)));
    scene
        .under(EntryPolicy { login_failures: Some(RateLimit::per_hour(100)), ..Default::default() })
}

#[test]
fn a_wrong_password_and_an_unknown_name_add_to_one_count() {
    for (scene, refusal) in [
        (scene_of(&ann()), LoginRefusal::WrongPassword),
        (Scene::with(&[]), LoginRefusal::UnknownAccount),
    ] {
        let (outcome, journal) = log_in(limited(scene, HOME, 99), &wrong_password());

        assert_eq!(outcome.unwrap_err(), refusal.into());
        journal.includes(&["lock client", "count client from *: 100", "commit"]);
    }
}

#[test]
fn at_the_limit_every_login_waits_and_costs_no_hash_and_no_row() {
    let mut scene = limited(scene_of(&ann()), HOME, 100);
    scene.mocks.hasher.expect_verify().return_const(Err(Fault::new("a hash was spent")));

    let (errors, journal) = scene.run(|d| {
        [
            d.log_in(&home(Dialect::Main), Dialect::Main, &wrong_password()).err(),
            d.log_in(&home(Dialect::Template), Dialect::Template, &right_password()).err(),
            d.log_in_browser(&home(Dialect::Browser), &right_password()).err(),
        ]
    });

    assert_eq!(errors, [Some(WAIT), Some(WAIT), Some(WAIT)]);
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn a_right_password_neither_adds_to_the_count_nor_clears_it() {
    let (outcome, journal) = log_in(limited(scene_of(&ann()), HOME, 99), &right_password());

    assert_eq!(outcome.unwrap().account.id, ann().id);
    journal.lacks("count client");
    journal.lacks("clear client");
}

#[test]
fn one_clients_limit_is_not_anothers() {
    let (outcome, _) =
        log_in(limited(scene_of(&ann()), "client/198.51.100.7", 100), &right_password());
    assert_eq!(outcome.unwrap().account.id, ann().id);
}

#[test]
fn a_guess_that_others_overtook_during_its_hash_learns_nothing() {
    for login in [right_password(), wrong_password()] {
        let mut scene = limited(scene_of(&ann()), HOME, 100);
        let first_look =
            scene.mocks.db.throttles.expect_get().withf(|subject, _, _| subject == HOME);
        first_look.once().return_const(Ok(Some(failures(99))));
        let (outcome, journal) = log_in(scene, &login);

        assert_eq!(outcome.unwrap_err(), WAIT);
        journal.is_without_commit();
    }
}
