//! Requests that share one visit to the credential store, and what a failed visit means for them.

use super::{
    answering, bearing, by_both, by_key, by_nothing, by_token, expect_visit, key_digest, key_of,
    session_lookup, session_of,
};
use crate::access::{Credentials, Found, Lookup, Presented, Reason};
use crate::accounts::{Account, Bar};
use crate::mocks::account;
use crate::roles::BuiltInRole::User;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::ann;
use crate::{Fault, Result};

/// The id of the account that each request acts as.
fn identify_all(scene: Scene, requests: Vec<Credentials>) -> Vec<Result<i64>> {
    let (outcomes, _) = scene.run(|d| d.authenticate_all(requests));
    outcomes.into_iter().map(|outcome| Ok(outcome?.own_account()?.id.0)).collect()
}

#[test]
fn a_batch_shares_one_lookup_and_keeps_its_callers_apart() {
    let mut scene = Scene::with(&[]);
    let banned = Account { disabled: true, ..account(1, User) };
    let key_lookup = || Lookup::Key(key_digest());
    expect_visit(&mut scene, vec![(key_lookup(), key_of(&banned)), (key_lookup(), key_of(&ann()))]);

    let ids = identify_all(scene, vec![by_key(), by_nothing(), by_key()]);

    let barred = Presented::ApiKey.rejected(Reason::Barred(Bar::Disabled));
    assert_eq!(ids, [Err(barred), Err(Presented::AccessToken.rejected(Reason::Missing)), Ok(2)]);
}

#[test]
fn a_request_that_fails_halfway_leaves_none_of_its_answers_to_the_next() {
    let mut scene = Scene::with(&[]);
    let visit = vec![
        (session_lookup(), Found::AccountOnly),
        (Lookup::Key(key_digest()), key_of(&ann())),
        (Lookup::Key(key_digest()), key_of(&account(3, User))),
    ];
    expect_visit(&mut scene, visit);
    let half_read = Credentials { api_key: Some("no key".into()), ..by_token() };

    let ids = identify_all(scene, vec![half_read, by_both(), by_key()]);

    assert_eq!(
        ids,
        [
            Err(Presented::ApiKey.rejected(Reason::Malformed)),
            Err(Presented::AccessToken.rejected(Reason::Revoked)),
            Ok(3)
        ]
    );
}

#[test]
fn a_storage_fault_is_not_a_rejection_and_hides_none() {
    let mut scene = Scene::with(&[]);
    scene.mocks.credentials.expect_find().return_const(Err(Fault::new("down").into()));

    let ids = identify_all(scene, vec![by_key(), bearing("no token"), by_token()]);

    let down = Err(Fault::new("down").into());
    assert_eq!(ids, [down.clone(), Err(Presented::AccessToken.rejected(Reason::Malformed)), down]);
}

#[test]
fn a_lookup_that_is_left_unanswered_is_a_fault() {
    let unanswered = Err(Fault::new("the credential store left a look-up unanswered").into());

    let apart = identify_all(answering(&[session_of(&ann())]), vec![by_token(), by_key()]);
    let together = identify_all(answering(&[session_of(&ann())]), vec![by_both()]);

    assert_eq!(apart, [Ok(2), unanswered.clone()]);
    assert_eq!(together, [unanswered]);
}
