//! Signing in to the pages, where a flow waits for the second factor.

use chrono::TimeDelta;
use mockall::predicate::eq;
use uuid::Uuid;

use super::{
    FRESH_CODE, HOME, ann, code, failures, guarded_ann, home, right_password, scene_of, with_code,
    wrong_password,
};
use crate::access::{Dialect, Presented, Reason};
use crate::accounts::{Account, Bar};
use crate::internal::{Arrival, BrowserStep, Destination, Flow, Method, Proofs};
use crate::mocks::NOW;
use crate::secrets::Digest;
use crate::sessions::{Login, LoginRefusal};
use crate::tests::scene::{Journal, Scene, claims_in};
use crate::tokens::TokenKind;
use crate::{Error, Result, Timestamp};

const COOKIE: &str = "this browser";
const HANDLE: &str = "handle";

fn digest(secret: &str) -> Digest {
    Digest::from_stored(hex::encode(secret))
}

fn destination() -> Option<Destination> {
    Some(Destination::parse("/reports").unwrap())
}

fn gone() -> Error {
    Presented::AccessToken.rejected(Reason::Revoked)
}

fn flow_begun(at: Timestamp) -> Flow {
    Flow {
        account: ann().uuid,
        password_version: 3,
        proofs: Proofs::default().with(Method::Password, at),
        binding: digest(COOKIE),
        destination: destination(),
        expires_at: at + TimeDelta::minutes(5),
    }
}

/// `account` as it is now, with a flow that began at `at`.
fn waiting(account: &Account, at: Timestamp) -> Scene {
    let mut scene = scene_of(account);
    scene.flows.push((HANDLE.into(), flow_begun(at)));
    scene
}

fn begin(scene: Scene, login: &Login) -> (Result<BrowserStep>, Journal) {
    scene.run(|d| d.browser_sign_in(&home(Dialect::Browser)).begin(login, COOKIE, destination()))
}

fn finish(scene: Scene, otp: &str) -> (Result<Arrival>, Journal) {
    finish_as(scene, HANDLE, &[COOKIE], otp)
}

fn finish_as(
    scene: Scene,
    handle: &str,
    cookies: &[&str],
    otp: &str,
) -> (Result<Arrival>, Journal) {
    let cookies = Vec::from_iter(cookies.iter().map(ToString::to_string));
    scene.run(|d| d.browser_sign_in(&home(Dialect::Browser)).finish(handle, &cookies, &code(otp)))
}

#[test]
fn a_password_is_enough_without_a_second_factor() {
    let (outcome, journal) = begin(scene_of(&ann()), &right_password());

    let Ok(BrowserStep::SignedIn(arrival)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(arrival.destination, destination());
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open browser session",
            "keep proofs password",
            "audit login",
            "commit"
        ]
    );
}

#[test]
fn the_pages_and_the_gate_each_get_their_own_cookie_for_a_week() {
    let (outcome, journal) = begin(scene_of(&ann()), &right_password());

    let Ok(BrowserStep::SignedIn(Arrival { cookies, .. })) = outcome else { panic!("{outcome:?}") };
    let week = TimeDelta::days(7);
    assert_eq!(cookies.max_age, week.num_seconds());
    for (cookie, kind) in [(cookies.pages, TokenKind::Browser), (cookies.gate, TokenKind::Gate)] {
        let claims = claims_in(cookie.expose()).unwrap();
        assert_eq!(claims.typ, kind);
        assert_eq!(claims.sid, Some(journal.sessions[0].id));
        assert_eq!(claims.exp, (NOW + week).timestamp());
    }
}

#[test]
fn a_refused_password_begins_no_flow() {
    for (account, login, refusal) in [
        (guarded_ann(), wrong_password(), LoginRefusal::WrongPassword),
        (guarded_ann(), with_code("wrong"), LoginRefusal::WrongCode),
        (Account { email: None, ..guarded_ann() }, right_password(), LoginRefusal::UnknownAccount),
        (
            Account { disabled: true, ..guarded_ann() },
            right_password(),
            LoginRefusal::Barred(Bar::Disabled),
        ),
    ] {
        let (outcome, journal) = begin(scene_of(&account), &login);

        assert_eq!(outcome.unwrap_err(), refusal.into());
        assert_eq!(journal.details()["reason"], refusal.cause());
        assert_eq!(journal.flows, []);
    }
}

#[test]
fn a_browser_waits_after_wrong_passwords_like_any_client() {
    let mut scene = scene_of(&ann());
    scene.counters.push(("password/2", HOME, failures(10)));

    let (outcome, journal) = begin(scene, &right_password());

    assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after: 30 });
    journal.is_without_commit();
}

#[test]
fn a_second_factor_begins_a_flow_that_keeps_only_digests_and_is_not_audited() {
    let (outcome, journal) = begin(scene_of(&guarded_ann()), &right_password());

    let Ok(BrowserStep::NeedsFactor(handle)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(handle.expose().len(), 43, "256 bits in Base64");
    assert_eq!(journal.flows, [(digest(handle.expose()), flow_begun(NOW))]);
    assert_eq!(
        journal.steps,
        ["lock password", "commit", "insert flow", "keep 20 flows of 2", "commit"]
    );
}

#[test]
fn an_account_that_was_deleted_meanwhile_gets_no_flow() {
    let mut scene = scene_of(&guarded_ann());
    let accounts = &mut scene.mocks.db.accounts;
    accounts.expect_find_locked().once().return_const(Ok(Some(guarded_ann())));
    accounts.expect_find_locked().return_const(Ok(None));

    let (outcome, journal) = begin(scene, &right_password());

    assert_eq!(outcome.unwrap_err(), gone());
    assert_eq!(journal.steps, ["lock password", "commit"]);
}

#[test]
fn the_right_code_opens_the_session_and_spends_the_flow_in_one_transaction() {
    let (outcome, journal) = finish(waiting(&guarded_ann(), NOW), FRESH_CODE);

    let arrival = outcome.unwrap();
    assert_eq!(arrival.destination, destination());
    assert_eq!(
        claims_in(arrival.cookies.pages.expose()).unwrap().sid,
        Some(journal.sessions[0].id)
    );
    assert_eq!(
        journal.steps,
        [
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open browser session",
            "keep proofs password one_time_code",
            "audit login",
            "delete flow",
            "commit"
        ]
    );
}

#[test]
fn each_proof_keeps_its_own_time() {
    let began = NOW - TimeDelta::seconds(299);

    let (_, journal) = finish(waiting(&guarded_ann(), began), FRESH_CODE);

    let proofs = Proofs::default().with(Method::Password, began).with(Method::OneTimeCode, NOW);
    assert_eq!(journal.proofs, [(journal.sessions[0].id, proofs)]);
}

#[test]
fn a_wrong_or_replayed_code_is_counted_and_leaves_the_flow_open() {
    for otp in ["wrong", "100"] {
        let (outcome, journal) = finish(waiting(&guarded_ann(), NOW), otp);

        assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongCode.into());
        assert_eq!(
            journal.steps,
            ["try recovery code", "count otp from *: 1", "audit login_failed", "commit"]
        );
    }
}

#[test]
fn a_flow_is_no_way_round_the_limit_on_codes() {
    let mut scene = waiting(&guarded_ann(), NOW);
    scene.counters.push(("otp/2", "*", failures(10)));

    let (outcome, journal) = finish(scene, FRESH_CODE);

    assert_eq!(outcome.unwrap_err(), Error::Throttled { retry_after: 30 });
    journal.is_without_commit();
}

#[test]
fn the_cookie_that_began_a_flow_may_be_one_of_several() {
    let scene = waiting(&guarded_ann(), NOW);
    let (outcome, _) = finish_as(scene, HANDLE, &["another", COOKIE], FRESH_CODE);
    assert_eq!(outcome.unwrap().destination, destination());
}

#[test]
fn a_flow_takes_its_handle_and_its_browser_within_five_minutes() {
    for (handle, cookies, began) in [
        ("another", &[COOKIE][..], NOW),
        (digest(HANDLE).as_str(), &[COOKIE], NOW),
        (HANDLE, &["another browser"], NOW),
        (HANDLE, &[""], NOW),
        (HANDLE, &[], NOW),
        (HANDLE, &[COOKIE], NOW - TimeDelta::minutes(5)),
    ] {
        let (outcome, journal) =
            finish_as(waiting(&guarded_ann(), began), handle, cookies, FRESH_CODE);

        assert_eq!(outcome.unwrap_err(), gone(), "{handle} {cookies:?} {began}");
        journal.is_without_commit();
    }
}

#[test]
fn a_flow_dies_with_its_password_its_second_factor_or_its_account() {
    for account in [
        Account { password_version: 4, ..guarded_ann() },
        Account { totp_step: None, ..guarded_ann() },
        Account { uuid: Uuid::max(), ..guarded_ann() },
    ] {
        let (outcome, journal) = finish(waiting(&account, NOW), FRESH_CODE);

        assert_eq!(outcome.unwrap_err(), gone());
        journal.is_without_commit();
    }
}

#[test]
fn a_ban_between_the_steps_holds() {
    let scene = waiting(&Account { disabled: true, ..guarded_ann() }, NOW);

    let (outcome, journal) = finish(scene, FRESH_CODE);

    assert_eq!(outcome.unwrap_err(), LoginRefusal::Barred(Bar::Disabled).into());
    assert_eq!(journal.steps, ["audit login_failed", "commit"]);
}

#[test]
fn of_two_requests_that_finish_one_flow_the_second_is_undone() {
    let mut scene = waiting(&guarded_ann(), NOW);
    scene.later.flows.expect_delete().with(eq(digest(HANDLE))).return_const(Ok(false));

    let (outcome, journal) = finish(scene, FRESH_CODE);

    assert_eq!(outcome.unwrap_err(), gone());
    journal.is_without_commit();
}
