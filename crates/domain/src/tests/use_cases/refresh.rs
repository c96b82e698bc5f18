//! Trading a refresh token for new tokens.

use chrono::TimeDelta;
use mockall::predicate::{always, eq};
use uuid::Uuid;

use crate::access::Dialect::{Accessvault, Browser, Main, Rbac, Template};
use crate::access::{Caller, Credential, Dialect, Presented, Reason};
use crate::mocks::{NOW, account, caller, session, with_key};
use crate::roles::BuiltInRole::User;
use crate::sessions::{PendingRotation, Refreshed, Rotation, Session, Tokens};
use crate::tests::scene::{Journal, Scene, claims_in, token_with};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Error, Fault, Result};

/// Account 2's session, whose refresh token 4 was replaced by 5 so many seconds ago.
fn rotated(dialect: Dialect, seconds_ago: i64) -> Session {
    let at = NOW - TimeDelta::seconds(seconds_ago);
    let rotation = Rotation { generation: 5, at, burst_generation: 4, burst_at: at };
    Session { rotation, last_seen_at: at, ..session(&account(2, User), dialect) }
}

fn claims(session: &Session, generation: i32) -> Claims {
    Claims {
        typ: TokenKind::Refresh,
        sub: account(session.account.0, User).uuid,
        uid: session.account.0,
        sid: Some(session.id),
        role: None,
        generation: Some(generation),
        iss: "doorward".into(),
        aud: "doorward:internal".into(),
        iat: NOW.timestamp(),
        exp: session.expires_at.timestamp(),
        jti: Uuid::nil(),
    }
}

fn holder(session: &Session, route: Dialect) -> Caller {
    caller(&account(session.account.0, User), Credential::Session(session.clone()), route)
}

fn pending(doorward: &Doorward, seen: &Session, generation: i32) -> PendingRotation {
    let token = token_with(&claims(seen, generation));
    match doorward.refresh(holder(seen, seen.dialect), &token).unwrap() {
        Refreshed::MustRotate(pending) => *pending,
        Refreshed::Done(_) => panic!("{:?} rotates", seen.dialect),
    }
}

fn rotate(session: &Session, generation: i32) -> (Result<Tokens>, Journal) {
    let mut scene = Scene::with(&[]);
    scene.sessions.push(session.clone());
    scene.run(|d| d.rotate(&pending(d, session, generation)))
}

fn successor(tokens: Tokens) -> Claims {
    claims_in(tokens.refresh.expose()).unwrap()
}

fn rejected(reason: Reason) -> Error {
    Presented::RefreshToken.rejected(reason)
}

#[test]
fn a_session_that_does_not_rotate_keeps_its_refresh_token_and_writes_nothing() {
    for (dialect, expires_in) in [(Rbac, 3600), (Template, 7200)] {
        let session = session(&account(2, User), dialect);
        let token = token_with(&claims(&session, 0));
        let (outcome, journal) =
            Scene::with(&[]).run(|d| d.refresh(holder(&session, dialect), &token));

        let Ok(Refreshed::Done(tokens)) = outcome else { panic!("{outcome:?}") };
        let access = claims_in(tokens.access.expose()).unwrap();
        assert_eq!(tokens.refresh.expose(), token);
        assert_eq!(tokens.expires_in, expires_in);
        assert_eq!((access.typ, access.uid, access.sid), (TokenKind::Access, 2, Some(session.id)));
        journal.is_without_commit();
    }
}

#[test]
fn no_access_token_outlives_its_session() {
    let session = Session { expires_at: NOW + TimeDelta::seconds(90), ..rotated(Rbac, 0) };
    let token = token_with(&claims(&session, 5));

    let (outcome, _) = Scene::with(&[]).run(|d| d.refresh(holder(&session, Rbac), &token));

    let Ok(Refreshed::Done(tokens)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(tokens.expires_in, 90);
}

#[test]
fn a_token_works_only_where_it_was_issued_with_main_and_rbac_as_one() {
    for (opener, routes) in [
        (Main, &[Main, Rbac][..]),
        (Rbac, &[Main, Rbac]),
        (Template, &[Template]),
        (Accessvault, &[Accessvault]),
        (Browser, &[]),
    ] {
        for route in [Main, Rbac, Template, Accessvault] {
            let session = rotated(opener, 60);
            let token = token_with(&claims(&session, 5));
            let (outcome, _) = Scene::with(&[]).run(|d| d.refresh(holder(&session, route), &token));

            let refusal = (!routes.contains(&route)).then(|| rejected(Reason::Forged));
            assert_eq!(outcome.err(), refusal, "{opener:?} at {route:?}");
        }
    }
}

#[test]
fn the_rbac_route_is_no_way_round_a_main_sessions_rotation() {
    let session = rotated(Main, 60);
    let token = token_with(&claims(&session, 4));

    let (outcome, _) = Scene::with(&[]).run(|d| d.refresh(holder(&session, Rbac), &token));

    assert!(matches!(outcome, Ok(Refreshed::MustRotate(_))), "{outcome:?}");
}

#[test]
fn nothing_but_the_sessions_own_refresh_token_will_do() {
    let session = rotated(Main, 60);
    let own = || claims(&session, 5);
    for (token, reason) in [
        ("nonsense".into(), Reason::Malformed),
        ("not.signed.here".into(), Reason::Forged),
        (token_with(&Claims { typ: TokenKind::Gate, ..own() }), Reason::Forged),
        (token_with(&Claims { aud: "elsewhere".into(), ..own() }), Reason::Forged),
        (token_with(&Claims { sid: Some(Uuid::nil()), ..own() }), Reason::Forged),
        (token_with(&Claims { generation: None, ..own() }), Reason::Forged),
        (token_with(&Claims { exp: NOW.timestamp(), ..own() }), Reason::Expired),
    ] {
        let (outcome, _) = Scene::with(&[]).run(|d| d.refresh(holder(&session, Main), &token));
        assert_eq!(outcome.unwrap_err(), rejected(reason), "{token}");
    }
}

#[test]
fn only_a_session_refreshes() {
    let token = token_with(&claims(&rotated(Main, 60), 5));
    for caller in [with_key(&account(2, User), None), Caller::operator()] {
        let (outcome, _) = Scene::with(&[]).run(|d| d.refresh(caller, &token));
        assert_eq!(outcome.unwrap_err(), rejected(Reason::Forged));
    }
}

#[test]
fn the_current_token_gets_a_successor_and_renews_the_session() {
    for (dialect, days) in [(Main, 30), (Accessvault, 7)] {
        let (outcome, journal) = rotate(&rotated(dialect, 60), 5);

        let renewed = Session {
            rotation: Rotation { generation: 6, at: NOW, burst_generation: 5, burst_at: NOW },
            last_seen_at: NOW,
            expires_at: NOW + TimeDelta::days(days),
            ..rotated(dialect, 60)
        };
        let successor = successor(outcome.unwrap());
        assert_eq!(successor, Claims { jti: successor.jti, ..claims(&renewed, 6) });
        assert_eq!(journal.steps, ["rotate session", "commit"]);
        assert_eq!(journal.sessions, [renewed]);
    }
}

#[test]
fn no_rotation_takes_a_session_past_a_year_from_its_login() {
    let old = Session { created_at: NOW - TimeDelta::days(364), ..rotated(Main, 60) };
    let (_, journal) = rotate(&old, 5);
    assert_eq!(journal.sessions[0].expires_at, NOW + TimeDelta::days(1));
}

#[test]
fn a_token_repeated_within_ten_seconds_gets_the_same_successor() {
    let (first, journal) = rotate(&rotated(Main, 60), 5);
    let stored = &journal.sessions[0];
    let mut scene = Scene::with(&[]);
    scene.sessions.push(stored.clone());
    scene.mocks.clock.expect_now().return_const(NOW + TimeDelta::seconds(10));

    let (second, journal) = scene.run(|d| d.rotate(&pending(d, stored, 5)));

    assert_eq!(successor(second.unwrap()), successor(first.unwrap()));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn the_loser_of_a_race_gets_the_winners_successor() {
    let seen = Session {
        rotation: Rotation { generation: 4, ..rotated(Main, 60).rotation },
        ..rotated(Main, 60)
    };
    let mut scene = Scene::with(&[]);
    scene.sessions.push(rotated(Main, 0));
    scene.mocks.db.sessions.expect_replace().with(eq(4), always()).once().return_const(Ok(false));

    let (outcome, journal) = scene.run(|d| d.rotate(&pending(d, &seen, 4)));

    let successor = successor(outcome.unwrap());
    assert_eq!(successor, Claims { jti: successor.jti, ..claims(&rotated(Main, 0), 5) });
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn accessvault_refuses_a_repeat_at_once_but_keeps_the_session() {
    let (outcome, journal) = rotate(&rotated(Accessvault, 10), 4);

    assert_eq!(outcome.unwrap_err(), rejected(Reason::Revoked));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn a_token_that_was_replaced_more_than_ten_seconds_ago_ends_its_session() {
    for (session, generation) in
        [(rotated(Main, 11), 4), (rotated(Accessvault, 11), 4), (rotated(Main, 0), 3)]
    {
        let (outcome, journal) = rotate(&session, generation);

        assert_eq!(outcome.unwrap_err(), rejected(Reason::Revoked));
        assert_eq!(journal.steps, ["end a session of 2", "audit refresh_token_reused", "commit"]);
        assert_eq!(journal.ended_sessions, [session.id]);
        assert_eq!(journal.entries[0].resource_id, Some(session.id.to_string()));
    }
}

#[test]
fn a_session_that_was_ended_meanwhile_gets_no_tokens_and_raises_no_alarm() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.sessions.expect_replace().return_const(Ok(false));
    scene.mocks.db.sessions.expect_find().return_const(Ok(None));

    let (outcome, journal) = scene.run(|d| d.rotate(&pending(d, &rotated(Main, 60), 5)));

    assert_eq!(outcome.unwrap_err(), rejected(Reason::Revoked));
    assert_eq!(journal.steps, ["commit"]);
}

/// Rotates the sessions of accounts 1 to 3 together, and says whose each new token is.
fn rotate_three(scene: Scene) -> (Vec<Result<i64>>, Journal) {
    scene.run(|d| {
        let batch = [1, 2, 3].map(|id| pending(d, &session(&account(id, User), Main), 0));
        let outcomes = d.rotate_all(&batch).into_iter();
        outcomes.map(|outcome| outcome.map(|tokens| successor(tokens).uid)).collect()
    })
}

#[test]
fn rotations_share_one_commit_and_an_ended_session_fails_alone() {
    let mut scene = Scene::with(&[]);
    let sessions = &mut scene.mocks.db.sessions;
    sessions.expect_replace().withf(|_, next| next.account.0 == 2).return_const(Ok(false));
    sessions.expect_find().once().return_const(Ok(None));

    let (outcomes, journal) = rotate_three(scene);

    assert_eq!(outcomes, [Ok(1), Err(rejected(Reason::Revoked)), Ok(3)]);
    assert_eq!(journal.steps, ["rotate session", "rotate session", "commit"]);
}

#[test]
fn nobody_gets_tokens_from_a_batch_that_was_rolled_back() {
    let mut scene = Scene::with(&[]);
    let third = scene.mocks.db.sessions.expect_replace().withf(|_, next| next.account.0 == 3);
    third.return_const(Err(Fault::new("disk full").into()));

    let (outcomes, journal) = rotate_three(scene);

    assert_eq!(outcomes, vec![Err(Fault::new("disk full").into()); 3]);
    journal.is_without_commit();
}
