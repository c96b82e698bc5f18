//! Saving when each session and key was last used.

use std::sync::mpsc;

use chrono::TimeDelta;
use uuid::Uuid;

use super::{answering, by_key, by_token, holding, key_of};
use crate::Fault;
use crate::access::{Credential, Credentials, Dialect, Found};
use crate::accounts::Account;
use crate::keys::ApiKey;
use crate::mocks::{NOW, key, session};
use crate::sessions::Session;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::ann;

fn session_seen(seconds_ago: i64) -> Found {
    let last_seen_at = NOW - TimeDelta::seconds(seconds_ago);
    holding(&ann(), Credential::Session(Session { last_seen_at, ..session(&ann(), Dialect::Main) }))
}

fn key_used(seconds_ago: i64) -> Found {
    let last_used_at = Some(NOW - TimeDelta::seconds(seconds_ago));
    holding(&ann(), Credential::Key(ApiKey { last_used_at, ..key(&ann(), None) }))
}

/// Expects one write, which sets the time of last use of exactly these.
fn expect_touch(scene: &mut Scene, sessions: Vec<Uuid>, keys: Vec<Uuid>) {
    let touch = scene.mocks.db.sessions.expect_touch();
    touch.withf(move |ids, at| ids == sessions && *at == NOW).once().return_const(Ok(()));
    let touch = scene.mocks.db.keys.expect_touch();
    touch.withf(move |ids, at| ids == keys && *at == NOW).once().return_const(Ok(()));
}

/// The steps of saving the activity after one request, whatever became of that.
fn saved_after(scene: Scene, request: Credentials) -> Vec<String> {
    let (outcome, journal) = scene.run(|d| {
        _ = d.authenticate(request);
        d.save_activity()
    });
    assert_eq!(outcome, Ok(()));
    journal.steps
}

#[test]
fn many_uses_of_a_key_cost_one_write() {
    let mut scene = answering(&[key_of(&ann())]);
    expect_touch(&mut scene, vec![], vec![key(&ann(), None).id]);

    let (outcomes, journal) = scene.run(|d| {
        for _ in 0..3 {
            d.authenticate(by_key()).unwrap();
        }
        [d.save_activity(), d.save_activity()]
    });

    assert_eq!(outcomes, [Ok(()), Ok(())]);
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn a_time_that_is_a_minute_old_is_replaced() {
    let session_id = session(&ann(), Dialect::Main).id;
    for (request, found, sessions, keys) in [
        (by_token(), session_seen(60), vec![session_id], vec![]),
        (by_key(), key_used(60), vec![], vec![key(&ann(), None).id]),
    ] {
        let mut scene = answering(&[found]);
        expect_touch(&mut scene, sessions, keys);
        assert_eq!(saved_after(scene, request), ["commit"]);
    }
}

#[test]
fn a_younger_time_is_left_as_it_is() {
    for (request, found) in [(by_token(), session_seen(59)), (by_key(), key_used(59))] {
        assert!(saved_after(answering(&[found]), request).is_empty());
    }
}

#[test]
fn a_refused_credential_was_not_used() {
    let scene = answering(&[key_of(&Account { disabled: true, ..ann() })]);
    assert!(saved_after(scene, by_key()).is_empty());
}

#[test]
fn no_transaction_saves_more_than_500_uses() {
    let keys = (0..501).map(|id| ApiKey { id: Uuid::from_u128(id), ..key(&ann(), None) });
    let answers = Vec::from_iter(keys.map(|key| holding(&ann(), Credential::Key(key))));
    let mut scene = answering(&answers);
    let (sender, sizes) = mpsc::channel();
    scene.mocks.db.sessions.expect_touch().return_const(Ok(()));
    scene.mocks.db.keys.expect_touch().returning(move |ids, _| {
        sender.send(ids.len()).unwrap();
        Ok(())
    });

    let (_, journal) = scene.run(|d| {
        d.authenticate_all(answers.iter().map(|_| by_key()).collect());
        d.save_activity()
    });

    assert_eq!(Vec::from_iter(sizes.try_iter()), [500, 1]);
    assert_eq!(journal.steps, ["commit", "commit"]);
}

#[test]
fn a_failure_to_save_is_reported() {
    let mut scene = answering(&[session_seen(60)]);
    scene.mocks.db.sessions.expect_touch().return_const(Err(Fault::new("down").into()));

    let (outcome, journal) = scene.run(|d| d.authenticate(by_token()).map(|_| d.save_activity()));

    assert_eq!(outcome, Ok(Err(Fault::new("down").into())));
    journal.is_without_commit();
}
