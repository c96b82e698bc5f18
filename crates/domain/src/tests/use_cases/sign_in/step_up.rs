//! Adding a second factor to a browser's session.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{FRESH_CODE, ann, code, guarded_ann, home, right_password, scene_of};
use crate::access::{Caller, Denial, Dialect};
use crate::accounts::Account;
use crate::internal::Proofs;
use crate::keys::{KeyName, NewKey};
use crate::mocks::{NOW, signed_in, with_key};
use crate::sessions::{Cookies, LoginRefusal};
use crate::tests::fixtures::{enrolling, one_factor, proved, two_factors};
use crate::tests::scene::{Journal, claims_in};
use crate::{Error, Problem, Refusal, Result};

fn step_up(stored: &Account, caller: &Caller, typed: &str) -> (Result<Cookies>, Journal) {
    scene_of(stored)
        .run(|d| d.browser_sign_in(&home(Dialect::Browser)).step_up(caller, &code(typed)))
}

fn session_in(cookies: &Cookies) -> Uuid {
    claims_in(cookies.gate.expose()).unwrap().sid.unwrap()
}

#[test]
fn a_right_code_replaces_the_session_with_one_of_two_factors() {
    for caller in [proved(&guarded_ann(), one_factor()), signed_in(&guarded_ann())] {
        let (outcome, journal) = step_up(&guarded_ann(), &caller, FRESH_CODE);
        assert_eq!(session_in(&outcome.unwrap()), journal.sessions[0].id);
        assert_eq!(journal.ended_sessions, [Uuid::max()]);
        journal.includes(&["keep proofs password one_time_code", "audit login", "commit"]);
    }
}

#[test]
fn a_wrong_code_is_counted_and_leaves_the_session() {
    let (outcome, journal) = step_up(&guarded_ann(), &signed_in(&guarded_ann()), "wrong");
    assert_eq!(outcome.err(), Some(LoginRefusal::WrongCode.into()));
    journal.includes(&["audit login_failed", "commit"]);
    assert_eq!((journal.sessions.len(), journal.ended_sessions.len()), (0, 0));
}

#[test]
fn a_step_up_never_renews_a_session_without_a_code() {
    let (outcome, journal) =
        step_up(&guarded_ann(), &proved(&guarded_ann(), two_factors(0)), "wrong");
    assert_eq!(session_in(&outcome.unwrap()), Uuid::max());
    journal.is_without_commit();

    let (outcome, _) = step_up(&ann(), &signed_in(&ann()), "wrong");
    assert_eq!(outcome.err(), Some(Refusal::SecondFactorOff.into()));
    // The factor that this session proved was removed, and another was enrolled a moment ago.
    let (outcome, _) = step_up(&guarded_ann(), &proved(&ann(), two_factors(0)), "wrong");
    assert_eq!(outcome.err(), Some(LoginRefusal::WrongCode.into()));
}

#[test]
fn only_a_whole_session_gets_its_cookies_again() {
    let resume = |caller: Caller| {
        let (outcome, _) =
            scene_of(&ann()).run(|d| d.browser_sign_in(&home(Dialect::Browser)).resume(&caller));
        outcome.map(|cookies| session_in(&cookies))
    };
    assert_eq!(resume(signed_in(&ann())), Ok(Uuid::max()));
    for caller in [enrolling(&ann()), with_key(&ann(), None)] {
        assert_eq!(resume(caller), Err(Error::Denied(Denial::SessionRequired)));
    }
}

#[test]
fn enrolling_on_the_way_takes_the_password_unless_it_was_just_given() {
    let earlier = Proofs::of_password(NOW - TimeDelta::minutes(10));
    let missing = Some(Problem::Missing.at("current_password").into());
    for (caller, password, expected) in [
        (proved(&ann(), one_factor()), None, None),
        (proved(&ann(), earlier.clone()), Some(right_password().password), None),
        (proved(&ann(), earlier), None, missing.clone()),
        (with_key(&ann(), None), None, missing),
    ] {
        let (outcome, _) = scene_of(&ann()).run(|d| {
            d.browser_sign_in(&home(Dialect::Browser)).begin_enrolment(&caller, password.as_ref())
        });
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn enrolling_on_the_way_replaces_the_session_too() {
    let caller = proved(&ann(), one_factor());
    let (outcome, journal) = scene_of(&ann())
        .run(|d| d.browser_sign_in(&home(Dialect::Browser)).enrol(&caller, &code("7")));
    assert_eq!(session_in(&outcome.unwrap().0), journal.sessions[0].id);
    assert_eq!(journal.ended_sessions, [Uuid::max()]);
}

#[test]
fn a_key_records_two_factors_only_if_its_maker_had_them() {
    for (account, proofs, expected) in [
        (guarded_ann(), two_factors(0), true),
        (guarded_ann(), one_factor(), false),
        (ann(), two_factors(0), false),
    ] {
        let new = NewKey { name: KeyName::parse("key").unwrap(), scopes: None, expires_at: None };
        let (outcome, journal) =
            scene_of(&account).run(|d| d.create_key(&proved(&account, proofs), new));
        outcome.unwrap();
        assert_eq!(journal.steps.contains(&"keep proofs for key".into()), expected);
    }
}
